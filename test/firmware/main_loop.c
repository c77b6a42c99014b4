// A main loop that races with its handlers has one output and one hash, on any core, at any speed
// and level. It masks, sleeps, nests interrupts, and reads both clocks.
//
// RUN: %matrix %t %board %s | FileCheck %s
// CHECK: 150 ticks, 37 nested, 37 waited, trail {{[0-9]+}}
// CHECK: ==drts== schedule {{[0-9a-f]+}}, 150 interrupts
//
// A tool sees the same schedule, and tells the handlers apart.
// RUN: %m3-clang -O2 --drts-status=print %board %s -o %t.elf
// RUN: %m3 %t.elf 2>&1 | grep -o 'schedule [0-9a-f]*' > %t.hash
// RUN: drts run --trace %t.trace -- %m3 %t.elf 2>&1 | tee %t.log | FileCheck %s --check-prefix SUMMARY
// RUN: grep -F "$(cat %t.hash) (real clock" %t.log
// RUN: drts dump %t.trace | FileCheck %s --check-prefix DUMP
// DUMP: main_loop.c:{{[0-9]+}}
// RUN: drts report %t.trace -o %t.html && grep -q Timer1_Handler %t.html
// RUN: drts verify -- %m3 %t.elf | FileCheck %s --check-prefix VERIFY --implicit-check-not epoch
// VERIFY: 4 runs agree
//
// RUN: %m3-clang -O0 %board %s -o %t.O0.elf && %m3-clang -O2 -DSTEPS=41 %board %s -o %t.other.elf
// RUN: drts diff --run "%m3 %t.elf" "%m3 %t.O0.elf"
// RUN: %m3-clang -Os -flto %board %s -o %t.lto.elf && drts diff --run "%m3 %t.elf" "%m3 %t.lto.elf"
// RUN: %m3-clang -Os --ld-path=arm-none-eabi-ld -Wl,--gc-sections %board %s -o %t.gnu.elf
// RUN: drts diff --run "%m3 %t.elf" "%m3 %t.gnu.elf"
// RUN: %exits 1 drts diff --run "%m3 %t.elf" "%m3 %t.other.elf" | FileCheck %s --check-prefix DIFF
// DIFF: main_loop.c:
#include "board.h"

#ifndef STEPS
#define STEPS 40
#endif

#define NVIC_PEND REGISTER(0xe000e200)
#define DWT_CONTROL REGISTER(0xe0001000)
#define DWT_CYCLES REGISTER(0xe0001004)

static volatile uint32_t ticks, nested, waited, shared;
static volatile uint32_t is_in_systick;

void Timer0_Handler(void) {
  nested += is_in_systick;
  shared ^= 0x55;
}

void Timer1_Handler(void) {
  waited += !is_in_systick;
  shared += 7;
}

// SUMMARY-DAG: {{^}}  SysTick_Handler handler {{[0-9]+}} - 150
// SUMMARY-DAG: {{^}}  Timer0_Handler handler {{[0-9]+}} - 37
// SUMMARY-DAG: {{^}}  main thread
void SysTick_Handler(void) {
  is_in_systick = 1;
  shared = shared * 31 + SYSTICK_VALUE;
  if (++ticks % 4 == 0) {
    NVIC_PEND = 3 << 8;
    __asm__ volatile("dsb; isb");
  }
  if (ticks == 150) {
    SYSTICK_CONTROL = 0;
  }
  is_in_systick = 0;
}

static uint32_t work(uint32_t trail) {
  for (int i = 0; i < STEPS; ++i) {
    trail = trail * 33 + shared;
    shared = trail >> 3;
  }
  return trail;
}

int main(void) {
  uint32_t trail = 0;
  REGISTER(0xe000e408) = 0xc020;      // IRQ 8 is above SysTick, and IRQ 9 below it.
  REGISTER(0xe000ed20) = 0x80000000;  // SysTick
  NVIC_ENABLE = 3 << 8;
  DWT_CONTROL |= 1;
  start_systick(kCyclesPerMs / 2);
  for (uint32_t round = 0; ticks < 150; ++round) {
    trail = work(trail) + DWT_CYCLES;
    if (round % 3 == 0) {
      __asm__ volatile("cpsid i");
      const uint32_t before = ticks;
      trail = work(trail);
      if (round % 60 == 0 && ticks < 150) {
        __asm__ volatile("wfi");
      }
      if (ticks != before) {
        return 1;
      }
      __asm__ volatile("cpsie i");
    }
  }
  print_number(ticks);
  print(" ticks, ");
  print_number(nested);
  print(" nested, ");
  print_number(waited);
  print(" waited, trail ");
  print_number(trail);
  print("\n");
  return 0;
}
