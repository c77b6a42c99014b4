// Complex numbers are passed as each ABI likes, and divided alike on all.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: 1.000000 2.000000
#include <complex.h>
#include <stdio.h>

double complex shared = 1 + 2 * I;

static float complex divide(double complex z, float complex w) {
  return (float complex)(z / w);
}

int main(void) {
  shared = divide(shared * shared, (float complex)shared);
  printf("%f %f\n", creal(shared), cimag(shared));
}
