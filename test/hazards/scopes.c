// Leaving a scope early costs the same whether or not its variables' lifetimes are marked.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: 2000
#include <stdio.h>

int main(void) {
  int total = 0;
  for (int i = 0;; i++) {
    const int rest = i % 3;
    if (rest == 0) {
      continue;
    }
    const int next = total + 1;
    if (next > 2000) {
      break;
    }
    total = next;
  }
  printf("%d\n", total);
}
