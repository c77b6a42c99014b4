// A hold that SysTick interrupts is one hold, in the trace and in the report.
//
// RUN: %m3-clang -O2 -g --drts-preempt=access --drts-timer=8:45000 %board %s -o %t.elf
// RUN: %exits 1 drts explore --quiet -o %t.drts -- %m3 %t.elf | grep 'preempted .* by Timer0_Handler'
// RUN: %exits 1 drts replay %t.drts --trace %t.trace -- %m3 %t.elf
// RUN: drts dump %t.trace | grep -c '^departure ' | grep -x 1
// RUN: drts report %t.trace -o %t.html
// RUN: /usr/bin/python3 -B %S/../report/Inputs/use_page.py read %t.html | grep '^details' > %t.out
// RUN: grep 'main is held up by a departure at long_hold.c' %t.out
// RUN: grep 'Meanwhile.*SysTick_Handler' %t.out && grep 'Meanwhile.*Timer0_Handler' %t.out
#include "board.h"

static volatile uint32_t ticks, timers, count;

void SysTick_Handler(void) {
  ++ticks;
}

void Timer0_Handler(void) {
  ++timers;
  ++count;
}

int main(void) {
  start_systick(kCyclesPerMs);
  NVIC_ENABLE = 1 << 8;
  ++count;
  while (ticks < 3) {
    __asm__ volatile("wfi");
  }
  __asm__ volatile("cpsid i" ::: "memory");
  return count != timers + 1;
}
