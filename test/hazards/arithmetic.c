// No multiply and add are fused, `char` is signed, and libm is called even for a constant.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// RUN: %same-on-every-target %s -fno-math-errno | FileCheck --match-full-lines %s
// CHECK: 0x0p+0 -1 0
#include <math.h>
#include <stdio.h>

volatile double near_one = 1 + 0x1p-30;
volatile char all_ones = (char)255;

// Whether a result differs when the compiler can see the argument.
static inline __attribute__((always_inline)) int folds_otherwise(double x) {
  const volatile double hidden = x;
  return (atan2(x, 3) != atan2(hidden, 3)) + (tanh(x) != tanh(hidden)) + (sinh(x) != sinh(hidden)) +
         (pow(2, x) != pow(2, hidden)) + (log10(x) != log10(hidden)) + (tan(x) != tan(hidden));
}

#define TWO(x) (folds_otherwise(x) + folds_otherwise((x) * 1.37))
#define FOUR(x) (TWO(x) + TWO((x) * 0.61))
#define EIGHT(x) (FOUR(x) + FOUR((x) + 0.29))

int main(void) {
  const double square = near_one * near_one;
  printf("%a %d %d\n", near_one * near_one - square, all_ones, EIGHT(0.7) + EIGHT(1.1));
}
