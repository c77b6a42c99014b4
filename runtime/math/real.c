// The real functions: newlib's values, and glibc's errno.
#include <errno.h>
#include <math.h>
#include <stdbool.h>

#include "export.h"
#include "mended.h"
#include "newlib.h"

// glibc's own name for `signgam`, which a program in strict ISO C may use for something else.
extern int __signgam;

typedef enum { kZeroIsExact, kZeroIsUnderflow } Zero;

static bool is_ordinary(double result) {
  return fabs(result) > 0 && fabs(result) < INFINITY;
}

// Sets errno for a result that is not ordinary. The sign and the payload of a NaN depend on the
// CPU, so there is only one NaN.
__attribute__((noinline)) static double report(double result, double x, double y, Zero zero) {
  if (isnan(result)) {
    if (!isnan(x) && !isnan(y)) {
      errno = EDOM;
    }
    return NAN;
  }
  if (isfinite(x) && isfinite(y) && (isinf(result) || (zero == kZeroIsUnderflow && x != 0))) {
    errno = ERANGE;
  }
  return result;
}

static double checked(double result, double x, double y, Zero zero) {
  return is_ordinary(result) ? result : report(result, x, y, zero);
}

static float checked_float(float result, float x, float y, Zero zero) {
  return is_ordinary(result) ? result : (float)report(result, x, y, zero);
}

static double power_of_ten(double x) {
  return newlib_pow(10, x);
}

// A square is the most common power by far, and a product is both faster and correctly rounded.
static double power(double x, double y) {
  return y == 2 ? x * x : newlib_pow(x, y);
}

static float power_float(float x, float y) {
  return y == 2 ? x * x : newlib_powf(x, y);
}

static double log_gamma(double x) {
  return mended_lgamma_r(x, &__signgam);
}

static const double kSmallAngle = 0.785;

static double sin_of_small(double x) {
  return newlib_kernel_sin(x, 0, 0);
}

static double cos_of_small(double x) {
  return newlib_kernel_cos(x, 0);
}

#define UNARY_FLOAT(name, of_float, zero)                 \
  DRTS_EXPORT float name##f(float x) {                    \
    return checked_float((float)of_float(x), x, 0, zero); \
  }

#define UNARY(name, of_double, of_float, zero) \
  DRTS_EXPORT double name(double x) {          \
    return checked(of_double(x), x, 0, zero);  \
  }                                            \
  UNARY_FLOAT(name, of_float, zero)

// No argument within the limit is an error, so the usual call is just a jump to `of_usual`.
#define CIRCULAR(name, limit, of_usual, of_float)                        \
  __attribute__((noinline)) static double name##_of_any(double x) {      \
    return checked(newlib_##name(x), x, 0, kZeroIsExact);                \
  }                                                                      \
  DRTS_EXPORT double name(double x) {                                    \
    return islessequal(fabs(x), limit) ? of_usual(x) : name##_of_any(x); \
  }                                                                      \
  UNARY_FLOAT(name, of_float, kZeroIsExact)

#define BINARY(name, of_double, of_float, zero)              \
  DRTS_EXPORT double name(double x, double y) {              \
    return checked(of_double(x, y), x, y, zero);             \
  }                                                          \
  DRTS_EXPORT float name##f(float x, float y) {              \
    return checked_float((float)of_float(x, y), x, y, zero); \
  }

#define BESSEL(name, zero)                                            \
  DRTS_EXPORT double name(int order, double x) {                      \
    return checked(mended_##name(order, x), x, 0, zero);              \
  }                                                                   \
  DRTS_EXPORT float name##f(int order, float x) {                     \
    return checked_float((float)mended_##name(order, x), x, 0, zero); \
  }

CIRCULAR(acos, 1, newlib_acos, newlib_acos)
CIRCULAR(asin, 1, newlib_asin, newlib_asin)
CIRCULAR(atan, INFINITY, newlib_atan, newlib_atan)
CIRCULAR(cos, kSmallAngle, cos_of_small, newlib_cosf)
CIRCULAR(sin, kSmallAngle, sin_of_small, newlib_sinf)

UNARY(acosh, newlib_acosh, newlib_acosh, kZeroIsExact)
UNARY(asinh, newlib_asinh, newlib_asinh, kZeroIsExact)
UNARY(atanh, newlib_atanh, newlib_atanh, kZeroIsExact)
UNARY(cbrt, newlib_cbrt, newlib_cbrt, kZeroIsExact)
UNARY(cosh, newlib_cosh, newlib_cosh, kZeroIsExact)
UNARY(erf, newlib_erf, newlib_erf, kZeroIsExact)
UNARY(erfc, newlib_erfc, newlib_erfc, kZeroIsUnderflow)
UNARY(exp, newlib_exp, newlib_expf, kZeroIsUnderflow)
UNARY(exp10, power_of_ten, power_of_ten, kZeroIsUnderflow)
UNARY(exp2, newlib_exp2, newlib_exp2f, kZeroIsUnderflow)
UNARY(expm1, newlib_expm1, newlib_expm1, kZeroIsExact)
UNARY(gamma, log_gamma, log_gamma, kZeroIsExact)
UNARY(j0, newlib_j0, newlib_j0, kZeroIsExact)
UNARY(j1, newlib_j1, newlib_j1, kZeroIsUnderflow)
UNARY(lgamma, log_gamma, log_gamma, kZeroIsExact)
UNARY(log, newlib_log, newlib_logf, kZeroIsExact)
UNARY(log10, newlib_log10, newlib_log10, kZeroIsExact)
UNARY(log1p, newlib_log1p, newlib_log1p, kZeroIsExact)
UNARY(log2, newlib_log2, newlib_log2f, kZeroIsExact)
UNARY(sinh, newlib_sinh, newlib_sinh, kZeroIsExact)
UNARY(tan, newlib_tan, newlib_tan, kZeroIsExact)
UNARY(tanh, newlib_tanh, newlib_tanh, kZeroIsExact)
UNARY(tgamma, mended_tgamma, mended_tgamma, kZeroIsUnderflow)
UNARY(y0, newlib_y0, newlib_y0, kZeroIsExact)
UNARY(y1, newlib_y1, newlib_y1, kZeroIsExact)

BINARY(atan2, newlib_atan2, newlib_atan2, kZeroIsUnderflow)
BINARY(hypot, newlib_hypot, newlib_hypot, kZeroIsExact)
BINARY(pow, power, power_float, kZeroIsUnderflow)

BESSEL(jn, kZeroIsUnderflow)
BESSEL(yn, kZeroIsExact)

DRTS_EXPORT double lgamma_r(double x, int* sign) {
  return checked(mended_lgamma_r(x, sign), x, 0, kZeroIsExact);
}

DRTS_EXPORT float lgammaf_r(float x, int* sign) {
  return checked_float((float)mended_lgamma_r(x, sign), x, 0, kZeroIsExact);
}

DRTS_EXPORT void sincos(double x, double* sine, double* cosine) {
  *sine = checked(newlib_sin(x), x, 0, kZeroIsExact);
  *cosine = checked(newlib_cos(x), x, 0, kZeroIsExact);
}

DRTS_EXPORT void sincosf(float x, float* sine, float* cosine) {
  *sine = checked_float(newlib_sinf(x), x, 0, kZeroIsExact);
  *cosine = checked_float(newlib_cosf(x), x, 0, kZeroIsExact);
}
