// A bit-field is one load or one store, however it is packed.
// RUN: %same-on-every-target %s | FileCheck --match-full-lines %s
// CHECK: -2 10 20 30
#include <stdio.h>

struct {
  int sign : 3;
  volatile unsigned byte : 8;
  long long : 0;
  unsigned half : 16;
  unsigned long long wide : 48;
} bits;

int main(void) {
  for (int i = 0; i < 10; i++) {
    bits.sign--;
    bits.byte += 1;
    bits.half += 2;
    bits.wide = bits.half * 3ULL / 2;
  }
  printf("%d %d %d %d\n", bits.sign, bits.byte, bits.half, (int)bits.wide);
}
