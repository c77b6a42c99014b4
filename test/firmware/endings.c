// How a tool says that firmware has ended, and what it refuses.
//
// DEFINE: %{run} = -o %t.elf && %exits
// RUN: %m3-clang -O2 -DFAULT %board %s %{run} 139 drts run -- %m3 %t.elf | FileCheck %s -check-prefix FAULT
// FAULT-DAG: ERROR: a fault at {{.*}}: main was at 0x{{[0-9a-f]+}}, in main
// FAULT-DAG: unexpected exception
// RUN: %m3-clang -O2 -DASLEEP %board %s %{run} 86 drts run -- %m3 %t.elf | grep 'none is enabled'
// RUN: %m3-clang -O2 -DMASKED %board %s %{run} 1 drts explore -o %t.drts -- %m3 %t.elf \
// RUN:   | grep 'SysTick has not been served'
// RUN: %m3-clang -O2 -DFAR %board %s %{run} 85 drts run -- %m3 %t.elf | grep -e --drts-irqs=129
//
// RUN: %m3-clang -O2 %board %s -o %t.elf
// RUN: drts run --until 20ms -- $(%machine mps2-an385 8 %t.elf) 2>&1 | FileCheck %s -check-prefix SLOW
// SLOW: WARNING: the model is too fast for this core
// SLOW: 20.{{[0-9]+}} ms virtual
// RUN: drts run --until 20ms -- %m3 %t.elf 2>&1 | grep ' 0 overruns'
//
// Input comes at no fixed time, even where no interrupt tells of it.
// RUN: drts verify --runs 2 --until 5ms -- %m3 %t.elf < /dev/null
// RUN: echo x | %exits 1 drts verify --runs 2 --until 5ms -- %m3 %t.elf | grep 'standard input reaches'
//
// A model that is fitted to the slow core keeps time on it.
// RUN: rm -rf %t.tuned
// RUN: drts tune --build '%m3-clang -O2 %board %s -o %t.elf' -o %t.tuned --until 50ms \
// RUN:   -- $(%machine mps2-an385 8 %t.elf) < %s 2>&1 | FileCheck %s -check-prefix TUNED
// TUNED: WARNING: the firmware gets no standard input; give every run a file with --stdin
// TUNED: {{^}}Untraced, the core runs
// RUN: drts run --until 50ms -- $(%machine mps2-an385 8 %t.elf) 2>&1 | grep ' 0 overruns'
// RUN: %m3-clang -O2 --drts-model=%t.tuned/model.json --drts-prices=%t.tuned/prices.json %board %s \
// RUN:   -o %t.again.elf
// RUN: drts diff --run "%m3 %t.elf" "%m3 %t.again.elf"
//
// No overrun is not enough, if SysTick is never served.
// RUN: %exits 1 drts tune --build '%m3-clang -O2 -DMASKED %board %s -o %t.elf' -o %t.starved \
// RUN:   --until 150ms -- $(%machine mps2-an385 6 %t.elf) | grep 'ERROR: under this model, SysTick'
//
// RUN: %exits 2 drts run -- %m3 %t.absent | grep 'cannot read the firmware'
// RUN: %exits 2 drts run -- %m3 %s | grep 'is not an ELF file'
// RUN: %exits 2 drts run -- %m3 /bin/true | grep 'has no drts runtime'
// RUN: %exits 2 drts run -- qemu-system-arm -M mps2-an385 | grep 'names no firmware'
// RUN: %exits 2 drts run -- qemu-system-arm -M absent -kernel %t.elf | grep 'QEMU has ended before'
// RUN: %exits 2 drts-clang --target=thumbv6m-none-eabi -c %s | grep 'Cortex-M3, M4 or M7'
// RUN: %exits 2 drts-clang --drts-log=64 -c %s | grep -e '--drts-log is for firmware'
// RUN: %exits 2 %m3-clang --drts-timer=8 %board %s | grep 'expected IRQ:CYCLES'
// RUN: %exits 2 %m3-clang --drts-urgent=8 --drts-dma=buffer:4:8 %board %s | grep 'not urgent'
// RUN: echo 'SECTIONS { .text : { *(.text*) } }' > %t.ld
// RUN: %exits 2 %m3-clang -nostartfiles -T %t.ld %s | grep 'cannot tell where the linker script'
#include "board.h"

static volatile uint32_t ticks;

void SysTick_Handler(void) {
  ++ticks;
}

int main(void) {
#if defined(FAULT)
  __builtin_trap();
#elif defined(ASLEEP)
  __asm__ volatile("wfi");
#elif defined(MASKED)
  __asm__ volatile("cpsid i");
#elif defined(FAR)
  REGISTER(0xe000e110) = 1;
#endif
  start_systick(kCyclesPerMs);
  while (ticks < 60) {
  }
  return 0;
}
