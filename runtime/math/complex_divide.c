// What the compiler calls to divide complex numbers. libgcc's fuses multiplies with adds on AArch64
// and RISC-V.
#include "export.h"
#include "parts.h"

// The quotient of finite numbers, by Smith's method, for |c| >= |d| and c != 0.
static Complex smith(double a, double b, double c, double d) {
  const double ratio = d / c;
  const double divisor = c + d * ratio;
  if (!isnormal(ratio)) {
    return from_parts((a + d * (b / c)) / divisor, (b - d * (a / c)) / divisor);
  }
  return from_parts((a + b * ratio) / divisor, (b - a * ratio) / divisor);
}

// A factor that keeps sums of the parts finite, and their products clear of underflow.
static double safe_scale(Complex z) {
  if (larger_part(z) > 0x1p1022) {
    return 0.5;
  }
  return larger_part(z) < 0x1p-900 ? 0x1p200 : 1;
}

static Complex divide_finite(Complex dividend, Complex divisor) {
  const double above = safe_scale(dividend);
  const double below = safe_scale(divisor);
  const double a = creal(dividend) * above;
  const double b = cimag(dividend) * above;
  const double c = creal(divisor) * below;
  const double d = cimag(divisor) * below;
  return (fabs(c) >= fabs(d) ? smith(a, b, c, d) : smith(b, -a, d, -c)) * (below / above);
}

// Which way an infinite number points.
static Complex direction(Complex z) {
  return from_parts(isinf(creal(z)) ? copysign(1, creal(z)) : 0,
                    isinf(cimag(z)) ? copysign(1, cimag(z)) : 0);
}

// With the infinities and zeros of Annex G of the C standard.
static Complex divide(Complex dividend, Complex divisor) {
  if (divisor == 0) {
    return dividend * copysign(INFINITY, creal(divisor));
  }
  if (is_finite(dividend) && is_finite(divisor)) {
    return divide_finite(dividend, divisor);
  }
  if (is_finite(divisor) && direction(dividend) != 0) {
    return direction(dividend) * conj(divisor) * (double)INFINITY;
  }
  if (is_finite(dividend) && direction(divisor) != 0) {
    return dividend * 0.5 * conj(direction(divisor)) * 0.0;
  }
  return from_parts(NAN, NAN);
}

DRTS_EXPORT Complex __divdc3(double a, double b, double c, double d) {
  return with_one_nan(divide(from_parts(a, b), from_parts(c, d)));
}

DRTS_EXPORT ComplexFloat __divsc3(float a, float b, float c, float d) {
  return (ComplexFloat)with_one_nan(divide(from_parts(a, b), from_parts(c, d)));
}
