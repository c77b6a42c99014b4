// Hints are free, and __builtin_constant_p does not depend on inlining.
// RUN: %same-at-every-level %s | FileCheck --match-full-lines %s
// CHECK: 0 1
#include <stdio.h>

static inline int is_known(int x) {
  __builtin_assume(x > 0);
  return __builtin_expect(__builtin_constant_p(x), 1) ? 1 : 0;
}

int main(void) {
  printf("%d %d\n", is_known(5), __builtin_constant_p(5));
}
