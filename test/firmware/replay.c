// A log of UART input at uneven times replays at another level, and on a machine with no such UART.
//
// RUN: %m3-clang -Os %board %s -o %t.Os.elf && %m3-clang -O0 -g %board %s -o %t.O0.elf
// RUN: %example/ground | drts run --record %t.rec -- %m3 %t.Os.elf > %t.out 2> %t.log
// RUN: FileCheck %s < %t.out
// CHECK: 11 bytes, trail {{[0-9]+}}
// RUN: for run in $(seq 100); do drts replay %t.rec -- %m3 %t.O0.elf 2>&1 || echo failed; done \
// RUN:   | sort | uniq -c > %t.replays
// RUN: grep -c . %t.replays | grep -x 2
// RUN: grep -x " *100 $(cat %t.out)" %t.replays
// RUN: grep " *100 ==drts== $(grep -o 'schedule [0-9a-f]\{16\}' %t.log)" %t.replays
// RUN: drts replay %t.rec -- $(%machine netduino2 none %t.O0.elf) 2>&1 \
// RUN:   | grep "$(grep -o 'schedule [0-9a-f]\{16\}' %t.log): .* status 0"
// RUN: drts dump %t.rec | grep 'firmware log'
//
// Options that the recording would override are refused, unless they agree with it.
// RUN: printf FFL | drts run --rate 0.01 --seed 3 --record %t.slow -- %m3 %t.Os.elf
// RUN: drts run --rate 0.01 --seed 3 --replay %t.slow -- %m3 %t.Os.elf
// RUN: %exits 2 drts run --rate 0.02 --replay %t.slow -- %m3 %t.Os.elf | grep 'another rate'
// RUN: %exits 2 drts run --seed 0 --replay %t.slow -- %m3 %t.Os.elf | grep 'another seed'
// RUN: echo '{"version": 1, "a": 0.02}' > %t.model
// RUN: %exits 2 drts run --model %t.model --replay %t.slow -- %m3 %t.Os.elf | grep 'another model'
// RUN: %exits 2 drts run --cpus 2 -- %m3 %t.Os.elf | grep 'firmware has one CPU'
//
// Without a recording, such a run is not repeatable.
// RUN: printf FFL | %exits 1 drts verify -- %m3 %t.Os.elf | grep 'IRQ 0 came from a device'
//
// Other code departs from the log.
// RUN: %m3-clang -O0 -DSTEPS=301 %board %s -o %t.other.elf
// RUN: %exits 2 drts replay %t.rec -- %m3 %t.other.elf | FileCheck %s --check-prefix OTHER
// OTHER: ERROR: the replay {{departs from the log|has another schedule}}
//
// RUN: drts replay --tick 5000 %t.rec --gdb-args='-batch -ex "drts tick 9000" -ex "p ticks < 99"' \
// RUN:   -- %m3 %t.O0.elf 2>&1 | FileCheck %s --check-prefix GDB
// GDB: At tick 5{{[0-9][0-9][0-9]}}:
// GDB: At tick 9{{[0-9][0-9][0-9]}}:
// GDB: $1 = 1
// RUN: %exits 1 drts replay %t.rec --gdb-args='-batch -ex "drts tasks"' -- %m3 %t.O0.elf \
// RUN:   | grep 'Firmware has no `drts tasks`. With firmware, `drts tick` shows'
#include "board.h"

#ifndef STEPS
#define STEPS 300
#endif

static volatile uint32_t ticks, bytes, trail, is_done;

void SysTick_Handler(void) {
  trail += ++ticks;
}

void UART_Handler(void) {
  UART_CLEAR = 2;
  const uint32_t byte = UART_DATA;
  is_done = byte == 'L';
  trail = trail * 31 + byte + SYSTICK_VALUE;
  ++bytes;
}

int main(void) {
  start_systick(kCyclesPerMs);
  start_receiver();
  while (!is_done || ticks < 5) {
    for (int step = 0; step < STEPS; ++step) {
      trail = trail * 33 + 1;
    }
    if (ticks % 4 != 0) {
      __asm__ volatile("wfi");
    }
  }
  SYSTICK_CONTROL = 0;
  print_number(bytes);
  print(" bytes, trail ");
  print_number(trail);
  print("\n");
  return 0;
}
