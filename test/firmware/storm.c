// A handler that never clears its device's flag is reported. One that does is not.
//
// DEFINE: %{run} = %board %s -o %t.elf && drts run -- %m3 %t.elf 2>&1
// DEFINE: %{brief} = %board %s -o %t.elf && drts run --until 3ms -- %m3 %t.elf 2>&1
// RUN: %m3-clang -O2 %{brief} | FileCheck %s
// RUN: %m3-clang -O2 -DSLEEPS %{brief} | FileCheck %s
// CHECK: WARNING: at {{.*}}, IRQ 8 has come again at once, 1000 times in a row
// CHECK-NOT: WARNING
// RUN: %m3-clang -O2 -DCLEARS %{run} | not grep 'has come again'
// RUN: %m3-clang -O2 -DCLEARS -DSLEEPS %{run} | not grep 'has come again'
#include "board.h"

#define TIMER(offset) REGISTER(0x40000000 + (offset))

static volatile uint32_t interrupts;

void Timer0_Handler(void) {
#ifdef CLEARS
  TIMER(12) = 1;
#endif
  ++interrupts;
}

int main(void) {
  start_systick(kCyclesPerMs);
  TIMER(8) = kCyclesPerMs;
  TIMER(0) = 9;
  NVIC_ENABLE = 1 << 8;
  while (interrupts < 1100) {
#ifdef SLEEPS
    __asm__ volatile("wfi");
#endif
  }
  return 0;
}

void SysTick_Handler(void) {}
