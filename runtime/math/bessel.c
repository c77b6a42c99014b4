#include <math.h>

#include "mended.h"
#include "newlib.h"

// J(n + 1, x) / J(n, x) by its continued fraction, for n > x.
static double next_over_this(int order, double x) {
  double ratio = 0;
  for (int term = 30 + 4 * (int)sqrt(order); term > 0; --term) {
    ratio = x / (2 * ((double)order + term) - x * ratio);
  }
  return ratio;
}

// Where the order is above x, newlib scales a recurrence by j0(x). If that is small, this takes the
// scale from the Wronskian instead: J(n + 1) Y(n) - J(n) Y(n + 1) = 2 / (pi x).
double mended_jn(int order, double x) {
  const double size = fabs(x);
  const double steps = fabs((double)order);
  if (size > 2 && steps > size && steps < 0x1p30 && fabs(newlib_j0(x)) < fabs(newlib_j1(x)) / 2) {
    const int n = (int)steps;
    const double next_y = newlib_yn(n + 1, size);
    if (isfinite(next_y)) {
      const double value = M_2_PI / size / (next_over_this(n, size) * newlib_yn(n, size) - next_y);
      return n % 2 == 1 && (order < 0) != (x < 0) ? -value : value;
    }
  }
  return newlib_jn(order, x);
}

double mended_yn(int order, double x) {
  return x == 0 && order % 2 == -1 ? INFINITY : newlib_yn(order, x);
}
