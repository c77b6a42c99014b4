#include <math.h>

#include "mended.h"
#include "newlib.h"

// A product with the rounding error that it has gathered, so that 190 factors cost no accuracy.
typedef struct {
  double value;
  double error;
} Product;

static Product times(Product product, double factor) {
  const double value = product.value * factor;
  return (Product){value, fma(product.value, factor, -value) + product.error * factor};
}

// For x in [0.5, 2.5], where the logarithm is small and so loses nothing to exp.
static double gamma_near_one(double x) {
  int sign;
  return newlib_exp(newlib_lgamma_r(x, &sign));
}

// Steps towards 1 by gamma(x + 1) = x gamma(x). Only the step from near 0 to near 1 can round x.
double mended_tgamma(double x) {
  if (fabs(x) < 0x1p-54) {
    return 1 / x;
  }
  if (isnan(x) || (x < 0 && x == floor(x))) {
    return NAN;
  }
  if (x > 172) {
    return INFINITY;
  }
  if (x < -190) {
    return fmod(floor(x), 2) == 0 ? 0.0 : -0.0;
  }

  // Keeps the product finite until the last operation.
  const double scale = fabs(x) > 100 ? 0x1p-256 : 1;
  Product product = {scale, 0};
  if (x >= 0.5) {
    while (x > 2.5) {
      x -= 1;
      product = times(product, x);
    }
    return (product.value + product.error) * gamma_near_one(x) / scale;
  }
  while (x < 0.5) {
    product = times(product, x);
    x += 1;
  }
  return gamma_near_one(x) / (product.value + product.error) * scale;
}

double mended_lgamma_r(double x, int* sign) {
  const double result = newlib_lgamma_r(x, sign);
  if (x == 0 && signbit(x)) {
    *sign = -1;
  }
  return result;
}
