// What a `restrict` argument points to is in memory at a poll.
// RUN: %same-at-every-level %s | FileCheck --match-full-lines %s
// CHECK: saw {{[1-9][0-9]*}}
#include <stdio.h>

#include "Inputs/interrupter.h"

int total, seen;

static void look(void) {
  seen = total;
}

__attribute__((noinline)) void count(int* restrict sum, int times) {
  for (int i = 0; i < times; i++) {
    ++*sum;
  }
}

int main(void) {
  interrupt_with(look);
  count(&total, 10000);
  printf("saw %d\n", seen);
}
