// A static is read again after a poll, although nothing in the loop writes to it.
// RUN: %same-at-every-level %s | FileCheck %s
// CHECK: stopped after {{[1-9][0-9]{0,4}$}}
#include <stdio.h>

#include "Inputs/interrupter.h"

static int stop;

static void set_stop(void) {
  stop = 1;
}

int main(void) {
  interrupt_with(set_stop);
  int spins = 0;
  while (!stop && spins < 100000) {
    spins++;
  }
  printf("stopped after %d\n", spins);
}
