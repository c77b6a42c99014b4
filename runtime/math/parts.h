// Complex numbers by their parts.
#pragma once

#include <complex.h>
#include <math.h>
#include <stdbool.h>

typedef double complex Complex;
typedef float complex ComplexFloat;

// Unlike x + I * y, keeps infinities and the signs of zeros.
static inline Complex from_parts(double x, double y) {
  return __builtin_complex(x, y);
}

static inline bool is_finite(Complex z) {
  return isfinite(creal(z)) && isfinite(cimag(z));
}

static inline double larger_part(Complex z) {
  return fmax(fabs(creal(z)), fabs(cimag(z)));
}

// The sign and the payload of a NaN depend on the CPU.
static inline Complex with_one_nan(Complex z) {
  return from_parts(isnan(creal(z)) ? NAN : creal(z), isnan(cimag(z)) ? NAN : cimag(z));
}
