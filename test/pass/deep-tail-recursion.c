// A program that relies on tail calls at -O2 does not overflow its stack under drts.
// RUN: drts-clang -O2 %s -o %t && DRTS_OPTIONS=clock=virtual %t
// RUN: drts-clang -O2 --drts-count=optimized %s -o %t && DRTS_OPTIONS=clock=virtual %t
#include <stdlib.h>

typedef int (*State)(long left);
static int even(long left);
static int odd(long left);
static volatile State states[] = {even, odd};

static int even(long left) {
  if (rand() < 0 || left == 0) {
    return 0;
  }
  return states[1](left - 1);
}

static int odd(long left) {
  return left == 0 ? 1 : states[0](left - 1);
}

int main(void) {
  return even(10000000);
}
