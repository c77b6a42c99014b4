// What programs count on besides accuracy.
//
// DEFINE: %{link} = -Wl,--whole-archive %math -Wl,--no-whole-archive -lm -o %t
// RUN: %plain-cc %s %{link} && %t
// RUN: %plain-cc -fuse-ld=lld -fno-pic -no-pie %s %{link} && %t
#include <assert.h>
#include <complex.h>
#include <errno.h>
#include <math.h>

// The program's own definition wins, and the library does not use it.
double expm1(double x) {
  return x + 42;
}

int main(void) {
  assert(expm1(0) == 42 && tanh(0.25) < 0.25);

  assert(lgamma(-0.5) > 0 && signgam == -1);
  assert(lgammaf(0.5F) > 0 && signgam == 1);

  double factorial = 1;
  double power = 1;
  for (int n = 1; n <= 22; ++n) {
    factorial *= n;
    power *= 10;
    assert(tgamma(n + 1) == factorial);
    assert(pow(10, n) == power && exp10(n) == power && log10(power) == n);
    assert(log2(exp2(n)) == n && cbrt(n * n * n) == n && hypot(3 * n, 4 * n) == 5 * n);
  }
  assert(csqrt(-4) == 2 * I && cexp(0) == 1);

  errno = EINTR;
  assert(sin(1) > 0 && log(1) == 0 && isnan(expf(NAN)) && errno == EINTR);
  assert(isnan(log(-1)) && !signbit(log(-1)) && errno == EDOM);
}
