// A declared timer comes in virtual time, so it needs no log. An urgent interrupt comes whenever
// its device wants, and moves nothing.
//
// RUN: %matrix %t %board %s --drts-timer=8:7001 --drts-urgent=9 | FileCheck %s
// CHECK: 100 ticks, urgent came, trail {{[0-9]+}}
// CHECK: ==drts== schedule {{[0-9a-f]+}}, {{2[0-9][0-9]}} interrupts
#include "board.h"

#define TIMER(number, offset) REGISTER(0x40000000 + 0x1000 * (number) + (offset))

static volatile uint32_t ticks, trail, urgent;

void Timer0_Handler(void) {
  TIMER(0, 12) = 1;
  trail = trail * 31 + 5;
}

void Timer1_Handler(void) {
  TIMER(1, 12) = 1;
  for (int i = 0; i < 3; ++i) {
    ++urgent;
  }
}

void SysTick_Handler(void) {
  if (++ticks == 100) {
    SYSTICK_CONTROL = 0;
    REGISTER(0xe000e180) = 1 << 8;
  }
}

int main(void) {
  TIMER(0, 8) = 7000;
  TIMER(1, 8) = 3000;
  TIMER(0, 0) = TIMER(1, 0) = 9;
  NVIC_ENABLE = 3 << 8;
  start_systick(kCyclesPerMs / 2);
  while (ticks < 100) {
    trail = trail * 33 + 1;
  }
  print_number(ticks);
  print(urgent != 0 ? " ticks, urgent came, trail " : " ticks, no urgent, trail ");
  print_number(trail);
  print("\n");
  return 0;
}
