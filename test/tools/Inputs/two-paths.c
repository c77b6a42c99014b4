// Takes a longer path if LONGER is defined, after as many common rounds as its input says.
#include <stdio.h>

static volatile unsigned sink;

static void spin(unsigned rounds) {
  for (unsigned i = 0; i < rounds; i++) {  // common
    sink = i;
  }
}

int main(void) {
  unsigned rounds = 0;
  if (scanf("%u", &rounds) != 1) {
    return 1;
  }
  spin(rounds);
#ifdef LONGER
  for (unsigned i = 0; i < 10000; i++) {  // longer
    sink = i;
  }
#endif
  spin(10000);
  return 0;
}
