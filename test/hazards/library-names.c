// A function of the program's is called although it has a library's name.
// RUN: %same-at-every-level %s | FileCheck --match-full-lines %s
// CHECK: 3
#include <stdio.h>

int ffs(int bits) {
  int position = 1;
  for (; (bits & 1) == 0; bits >>= 1) {
    position++;
  }
  return position;
}

int main(void) {
  printf("%d\n", ffs(4));
}
