// Code in a macro's argument is placed at the same line by every version of LLVM.
// RUN: %same-at-every-level %s | FileCheck --match-full-lines %s
// CHECK: 3
#include <stdio.h>

#define SUM(a, b) ((a) + (b))

int first = 1, second = 2;

int main(void) {
  const int sum = SUM(first,  // On two lines.
                      second);
  printf("%d\n", sum);
}
