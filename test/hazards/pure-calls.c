// Calls to `pure` and `const` functions are neither merged nor dropped, with their ticks.
// RUN: %same-at-every-level %s | FileCheck --match-full-lines %s
// CHECK: 60
#include <stdio.h>

int table[4] = {1, 2, 3, 4};

__attribute__((pure, noinline)) int sum(void) {
  return table[0] + table[1] + table[2] + table[3];
}

__attribute__((const, noinline)) int twice(int x) {
  return x + x;
}

int main(void) {
  const int unused = twice(sum());
  (void)unused;
  printf("%d\n", sum() + sum() + twice(sum()) + twice(sum()));
}
