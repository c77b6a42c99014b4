// The log in RAM, with no tool attached. A free-running timer of the board stands for any device.
//
// It survives a reset, and a function drains it. Its first run replays, DMA buffers included.
// RUN: rm -rf %t && mkdir %t && cd %t
// DEFINE: %{build} = %m3-clang -I %source-dir/include %board %s --drts-dma=declared:4:8
// RUN: %{build} -Os -o a.elf && %{build} -O0 -o b.elf
// RUN: %m3 a.elf > board.out && FileCheck %s < board.out
// CHECK: trail {{[0-9]+}}
// CHECK-NEXT: drained
// RUN: drts replay log.bin -- $(%machine mps2-an386 2 b.elf) > replay.out 2> replay.log
// RUN: head -n 1 board.out | diff - replay.out
// RUN: grep 'has 2 runs' replay.log
//
// A full log is said, and its replay ends where it does.
// RUN: %{build} -Os --drts-log=64 --drts-status=print -o a.elf
// RUN: %m3 a.elf 2>&1 | FileCheck %s --check-prefix FULL
// FULL: drained
// FULL: the log is full
// RUN: drts replay log.bin -- %m3 b.elf 2>&1 | FileCheck %s --check-prefix ENDS
// ENDS-NOT: trail
// ENDS: WARNING: the log was full at
//
// A debugger dumps it.
// RUN: %{build} -O2 -g -o a.elf
// RUN: gdb-multiarch -batch a.elf -ex "target remote | exec qemu-system-arm -M mps2-an385 \
// RUN:   -display none -monitor none -serial null -kernel a.elf -S -gdb stdio" \
// RUN:   -ex 'break reset' -ex continue -ex 'dump binary memory dump.bin &drts_log &drts_log_end' \
// RUN:   -ex 'print drts_status.interrupts' -ex kill > gdb.out || true
// RUN: grep -x '$1 = 20' gdb.out
// RUN: drts replay dump.bin -- %m3 b.elf | grep trail
// RUN: head -c 100 dump.bin > cut.bin
// RUN: %exits 2 drts replay cut.bin -- %m3 b.elf | grep "'cut.bin': it is cut short"
#include <drts/firmware.h>

#include "board.h"

#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)
#define TIMER_CLEAR REGISTER(0x4000000c)
// RAM that the linker script does not know of.
#define HAS_RESET REGISTER(0x20010000)

uint32_t declared;
static uint32_t announced, file;
static volatile uint32_t interrupts, trail;

static uint32_t semihost(uint32_t operation, uint32_t a, uint32_t b, uint32_t c) {
  const uint32_t block[3] = {a, b, c};
  register uint32_t r0 __asm__("r0") = operation;
  register const uint32_t* r1 __asm__("r1") = block;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

// As DMA would, this moves a device's data where drts cannot see it.
static void transfer(uint32_t* to) {
  uint32_t value;
  __asm__ volatile("ldr %0, [%1]" : "=r"(value) : "r"(&TIMER_VALUE));
  *to = value;
}

static void save(const void* bytes, size_t size) {
  semihost(5, file, (uint32_t)bytes, size);
}

void Timer0_Handler(void) {
  TIMER_CLEAR = 1;
  trail = trail * 31 + TIMER_VALUE + declared;
  if (++interrupts == 20) {
    TIMER_CONTROL = 0;
    TIMER_CLEAR = 1;
    REGISTER(0xe000e180) = 1 << 8;
  }
}

__attribute__((noinline)) static void reset(void) {
  HAS_RESET = 1;
  for (;;) {
    REGISTER(0xe000ed0c) = 0x05fa0004;
  }
}

int main(void) {
  if (HAS_RESET) {
    file = semihost(1, (uint32_t)"log.bin", 5, 7);
    drts_log_drain(save);
    print("drained\n");
    for (int i = 0; i < 50; ++i) {
      TIMER_RELOAD = i * 1000;
      trail += TIMER_RELOAD;
    }
    return 0;
  }
  TIMER_RELOAD = 30011;
  TIMER_CONTROL = 9;
  transfer(&announced);
  drts_dma_input(&announced, sizeof announced);
  trail = announced;
  NVIC_ENABLE = 1 << 8;
  while (interrupts < 20) {
    transfer(&declared);
    trail = trail * 33 + 1;
  }
  print("trail ");
  print_number(trail);
  print("\n");
  reset();
}
