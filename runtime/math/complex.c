// The complex functions. glibc's call its own real functions directly, and newlib's lose all
// accuracy near 0 and overflow early. The inverse functions follow Kahan, "Branch Cuts for Complex
// Elementary Functions" (1987).

#include "export.h"
#include "newlib.h"
#include "parts.h"

// exp, cosh and sinh are finite up to here.
static const double kLargestExponent = 709;

static Complex swap_parts(Complex z) {
  return from_parts(cimag(z), creal(z));
}

// |z|^2 - 1, without cancellation near the unit circle.
static double norm_minus_one(Complex z) {
  const double large = larger_part(z);
  const double small = fmin(fabs(creal(z)), fabs(cimag(z)));
  const double p = large * large;
  const double q = small * small;
  const double sum = q > 0.25 ? (p - 0.5) + (q - 0.5) : (p - 1) + q;
  return sum + (fma(large, large, -p) + fma(small, small, -q));
}

// factor * exp(x), which may be finite where exp(x) is not.
static double times_exp(double factor, double x) {
  for (int step = 0; step < 2 && x > kLargestExponent; ++step) {
    factor *= newlib_exp(kLargestExponent);
    x -= kLargestExponent;
  }
  return factor * newlib_exp(fmin(x, kLargestExponent));
}

// (a cosh(x), b sinh(x)).
static Complex times_cosh_sinh(double a, double b, double x) {
  if (fabs(x) <= kLargestExponent) {
    return from_parts(a * newlib_cosh(x), b * newlib_sinh(x));
  }
  const double first = newlib_cosh(kLargestExponent);
  const double rest = fabs(x) - kLargestExponent;
  return from_parts(times_exp(a * first, rest), times_exp(b * copysign(first, x), rest));
}

static Complex finite_cexp(Complex z) {
  return from_parts(times_exp(newlib_cos(cimag(z)), creal(z)),
                    times_exp(newlib_sin(cimag(z)), creal(z)));
}

static Complex finite_ccosh(Complex z) {
  return times_cosh_sinh(newlib_cos(cimag(z)), newlib_sin(cimag(z)), creal(z));
}

static Complex finite_csinh(Complex z) {
  return swap_parts(times_cosh_sinh(newlib_sin(cimag(z)), newlib_cos(cimag(z)), creal(z)));
}

static Complex finite_ctanh(Complex z) {
  const double x = creal(z);
  const double sine = newlib_sin(cimag(z));
  const double cosine = newlib_cos(cimag(z));
  if (fabs(x) > 22) {  // tanh(x) rounds to 1.
    return from_parts(copysign(1, x), 4 * sine * cosine * newlib_exp(-2 * fabs(x)));
  }
  const double sinh_x = newlib_sinh(x);
  const double divisor = sinh_x * sinh_x + cosine * cosine;
  return from_parts(sinh_x * newlib_cosh(x) / divisor, sine * cosine / divisor);
}

// The power of two by which to multiply z, so that its modulus is a normal number.
static int safe_exponent(Complex z) {
  if (larger_part(z) > 0x1p1020) {
    return -2;
  }
  return larger_part(z) < 0x1p-1000 ? 108 : 0;
}

static double scaled(double x, int exponent) {
  return exponent == 0 ? x : x * ldexp(1, exponent);
}

static double scaled_modulus(Complex z, int exponent) {
  return newlib_hypot(scaled(creal(z), exponent), scaled(cimag(z), exponent));
}

static Complex finite_csqrt(Complex z) {
  const double x = creal(z);
  const double y = cimag(z);
  if (z == 0) {
    return from_parts(0, y);
  }
  const int exponent = safe_exponent(z);
  const double sum = scaled(fabs(x), exponent) + scaled_modulus(z, exponent);
  const double large = scaled(sqrt(sum / 2), -exponent / 2);
  const double small = fabs(y) / (2 * large);
  return x >= 0 ? from_parts(large, copysign(small, y)) : from_parts(small, copysign(large, y));
}

static Complex finite_clog(Complex z) {
  const double angle = newlib_atan2(cimag(z), creal(z));
  if (larger_part(z) > 0.5 && larger_part(z) < 2) {
    return from_parts(newlib_log1p(norm_minus_one(z)) / 2, angle);
  }
  const int exponent = safe_exponent(z);
  return from_parts(newlib_log(scaled_modulus(z, exponent)) - exponent * M_LN2, angle);
}

static Complex finite_clog10(Complex z) {
  return finite_clog(z) * M_LOG10E;
}

// What the arcsine and the arccosine have in common.
typedef struct {
  Complex below;  // sqrt(1 - z)
  Complex above;  // sqrt(1 + z)
  double height;  // The imaginary part of the arcsine.
} Arc;

static Arc arc_of(Complex z) {
  Arc arc = {.below = finite_csqrt(from_parts(1 - creal(z), -cimag(z))),
             .above = finite_csqrt(from_parts(1 + creal(z), cimag(z)))};
  if (larger_part(z) > 0x1p60) {
    arc.height = copysign(creal(finite_clog(z)) + M_LN2, cimag(z));
  } else {
    arc.height =
        newlib_asinh(creal(arc.below) * cimag(arc.above) - cimag(arc.below) * creal(arc.above));
  }
  return arc;
}

static Complex finite_casin(Complex z) {
  const Arc arc = arc_of(z);
  const double cosine = larger_part(z) > 0x1p60 ? fabs(cimag(z))
                                                : creal(arc.below) * creal(arc.above) -
                                                      cimag(arc.below) * cimag(arc.above);
  return from_parts(newlib_atan2(creal(z), cosine), arc.height);
}

static Complex finite_cacos(Complex z) {
  const Arc arc = arc_of(z);
  return from_parts(2 * newlib_atan2(creal(arc.below), creal(arc.above)), -arc.height);
}

static Complex finite_catanh(Complex z) {
  const double x = fabs(creal(z));
  const double y = cimag(z);
  if (larger_part(z) > 0x1p60) {  // The real part is that of 1 / z.
    const double half = newlib_hypot(x / 2, y / 2);
    return from_parts(creal(z) / half / half / 4, copysign(M_PI_2, y));
  }
  const double real = x == 1 && fabs(y) < 0x1p-60
                          ? (M_LN2 - newlib_log(fabs(y))) / 2
                          : newlib_log1p(4 * x / ((1 - x) * (1 - x) + y * y)) / 4;
  return from_parts(copysign(real, creal(z)), newlib_atan2(2 * y, 0 - norm_minus_one(z)) / 2);
}

static Complex finite_cacosh(Complex z) {
  const Complex angle = finite_cacos(z);
  return from_parts(fabs(cimag(angle)), copysign(creal(angle), cimag(z)));
}

static Complex finite_casinh(Complex z) {
  return swap_parts(finite_casin(swap_parts(z)));
}

static Complex finite_catan(Complex z) {
  return swap_parts(finite_catanh(swap_parts(z)));
}

static Complex finite_ccos(Complex z) {
  return finite_ccosh(from_parts(-cimag(z), creal(z)));
}

static Complex finite_csin(Complex z) {
  return swap_parts(finite_csinh(swap_parts(z)));
}

static Complex finite_ctan(Complex z) {
  return swap_parts(finite_ctanh(swap_parts(z)));
}

// At an infinity or a NaN the value is a constant from Annex G of the C standard, which glibc gives
// alike on every CPU. Its functions of _Float32x are its functions of double by another name.
#define UNARY(name)                                                                     \
  Complex name##f32x(Complex z);                                                        \
  static Complex any_##name(Complex z) {                                                \
    return with_one_nan(is_finite(z) ? finite_##name(z) : name##f32x(with_one_nan(z))); \
  }                                                                                     \
  DRTS_EXPORT Complex name(Complex z) {                                                 \
    return any_##name(z);                                                               \
  }                                                                                     \
  DRTS_EXPORT ComplexFloat name##f(ComplexFloat z) {                                    \
    return (ComplexFloat)any_##name(z);                                                 \
  }

UNARY(cacos)
UNARY(cacosh)
UNARY(casin)
UNARY(casinh)
UNARY(catan)
UNARY(catanh)
UNARY(ccos)
UNARY(ccosh)
UNARY(cexp)
UNARY(clog)
UNARY(clog10)
UNARY(csin)
UNARY(csinh)
UNARY(csqrt)
UNARY(ctan)
UNARY(ctanh)

DRTS_EXPORT Complex cpow(Complex z, Complex power) {
  return any_cexp(power * any_clog(z));
}

DRTS_EXPORT ComplexFloat cpowf(ComplexFloat z, ComplexFloat power) {
  return (ComplexFloat)any_cexp(power * any_clog(z));
}

DRTS_EXPORT double cabs(Complex z) {
  return hypot(creal(z), cimag(z));
}

DRTS_EXPORT float cabsf(ComplexFloat z) {
  return hypotf(crealf(z), cimagf(z));
}

DRTS_EXPORT double carg(Complex z) {
  return atan2(cimag(z), creal(z));
}

DRTS_EXPORT float cargf(ComplexFloat z) {
  return atan2f(cimagf(z), crealf(z));
}
