// A SysTick that does not interrupt wakes no WFI, and counts on through the sleep.
//
// RUN: %m3-clang -O2 %board %s --drts-timer=8:260000 -o %t.elf
// RUN: drts run -- %m3 %t.elf 2>&1 | FileCheck %s
// CHECK: 3 wakes, 3 flags, 3 in step
// CHECK: {{ }}0 overruns
//
// RUN: %m3-clang -O2 -DALONE %board %s -o %t.elf
// RUN: %exits 86 drts run -- %m3 %t.elf | grep 'none is enabled'
#include "board.h"

static volatile uint32_t interrupts;

void Timer0_Handler(void) {
  ++interrupts;
}

int main(void) {
  SYSTICK_RELOAD = kCyclesPerMs - 1;
  SYSTICK_VALUE = 0;
  SYSTICK_CONTROL = 5;
#ifndef ALONE
  NVIC_ENABLE = 1 << 8;
#endif
  uint32_t wakes = 0;
  uint32_t flags = 0;
  uint32_t in_step = 0;
  while (interrupts < 3) {
    __asm__ volatile("wfi");
    ++wakes;
    flags += SYSTICK_CONTROL >> 16;
    const uint32_t expected = kCyclesPerMs - interrupts * 260000 % kCyclesPerMs;
    in_step += expected - SYSTICK_VALUE < 2000;
  }
  print_number(wakes);
  print(" wakes, ");
  print_number(flags);
  print(" flags, ");
  print_number(in_step);
  print(" in step\n");
  return 0;
}
