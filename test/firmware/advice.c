// When firmware is stuck in a handler or cannot be run, the tools blame nothing else.
//
// DEFINE: %{check} = FileCheck %s --implicit-check-not='drts tune' --implicit-check-not=--until \
// DEFINE:   --implicit-check-not='its start' --implicit-check-not='status 2' -check-prefix
// RUN: %m3-clang -O2 --drts-preempt=access -DFAULT %board %s -o %t.elf
// RUN: %exits 139 drts run -- %m3 %t.elf | %{check} FAULT
// RUN: %exits 1 drts explore -o %t.drts -- %m3 %t.elf | %{check} FAULT
// FAULT: ERROR: a fault at
//
// RUN: %m3-clang -O2 --drts-preempt=access %board %s -o %t.elf
// RUN: drts run --until 20ms --record %t.rec -- %m3 %t.elf 2>&1 | %{check} STUCK
// RUN: %exits 1 drts explore --until 20ms -o %t.drts -- %m3 %t.elf \
// RUN:   | grep -v '^To repeat' | %{check} STUCK
// STUCK: SysTick_Handler is its handler, and never returns
//
// RUN: %exits 2 drts run -- %m3 %t.absent | %{check} ABSENT
// ABSENT: cannot read the firmware
// RUN: head -c 60 %t.rec > %t.cut.rec
// RUN: %exits 2 drts replay %t.cut.rec -- %m3 %t.elf | %{check} CUT
// CUT: ERROR: cannot replay {{.*}}: it is cut short
// RUN: %exits 2 drts run -- %t.elf | grep 'qemu-system-arm -M BOARD -kernel'
#include "board.h"

void HardFault_Handler(void) {
  for (;;) {
  }
}

void SysTick_Handler(void) {
  for (;;) {
  }
}

int main(void) {
  start_systick(kCyclesPerMs / 10);
#ifdef FAULT
  __builtin_trap();
#endif
  for (;;) {
    __asm__ volatile("wfi");
  }
}
