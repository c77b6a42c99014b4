// The runtime finds room in linker scripts of each common shape, and the data still get their
// values.
//
// RUN: sed 's/$/\r/' %S/Inputs/scripts/vendor.ld > %t.crlf.ld
// RUN: for script in %S/Inputs/scripts/*.ld %t.crlf.ld; do \
// RUN:   %m3-clang -Os -nostdlib -I %example -L %S/Inputs/scripts -Wl,-T,$script %S/Inputs/startup.s %s \
// RUN:     -o %t.elf && timeout 60 %m3 %t.elf && llvm-objcopy -O binary %t.elf %t.bin && \
// RUN:   test $(stat -c %%s %t.bin) -lt 20000 || exit 1; done
#include "board.h"

static volatile uint32_t ticks_left = 7;
static volatile uint32_t ticks;

void SysTick_Handler(void) {
  --ticks_left;
  ++ticks;
}

int main(void) {
  if (ticks_left != 7) {
    return 1;
  }
  SYSTICK_RELOAD = 9999;
  SYSTICK_CONTROL = 7;
  while (ticks_left != 0) {
  }
  return ticks == 7 ? 0 : 2;
}
