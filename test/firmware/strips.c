// At -Os, a hot loop runs in strips with no polls, and static functions pass the budget in a
// register. Each interrupt still comes where it does at -O0, and sees and changes the same memory.
//
// RUN: %matrix %t %board %s | FileCheck %s
// CHECK: trail {{[0-9]+}}, seen {{[0-9]+}}
// CHECK: ==drts== schedule {{[0-9a-f]+}}, 200 interrupts
//
// RUN: %m3-clang -Os -fno-discard-value-names -I %example -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --check-prefix IR
#include "board.h"

enum { kCells = 700 };

struct Row {
  uint16_t* cells;
  int count;
  uint32_t gain;
};

uint16_t first[kCells], second[kCells];
unsigned long total;
struct Row row = {first, kCells, 3};
static volatile uint32_t ticks, seen;

// Moves the bound, the pointer and the gain under the loops.
void SysTick_Handler(void) {
  const uint32_t now = ++ticks;
  seen = seen * 31 + total + row.cells[now % kCells];
  row.cells = now % 3 == 0 ? second : first;
  row.count = now % 5 == 0 ? (int)now % 4 : kCells - (int)now;
  row.gain += now;
  if (now == 200) {
    SYSTICK_CONTROL = 0;
  }
}

// IR-LABEL: define {{.*}} @scale(
// IR: strip.body{{.*}}:
// IR-NOT: __drts_spent
// IR: strip.end{{.*}}:
// IR: __drts_spent
__attribute__((noinline)) void scale(struct Row* r) {
  for (int i = 0; i < r->count; ++i) {
    r->cells[i] = (uint16_t)(r->cells[i] * r->gain + (uint32_t)i);
  }
}

// The ticks of an iteration depend on its data.
// IR-LABEL: define {{.*}} @add_up(
// IR: strip.body{{.*}}:
__attribute__((noinline)) void add_up(const struct Row* r, int rounds) {
  for (int round = 0; round < rounds; ++round) {
    for (int i = 0; i < r->count; ++i) {
      if (r->cells[i] & 4) {
        total += r->cells[i] / r->gain;
      }
    }
  }
}

// IR: define internal {{.*}}{ i32, i32 } @mix(i32 {{[^,]*}}, i32 {{[^,]*}})
__attribute__((noinline)) static uint32_t mix(uint32_t trail) {
  return trail * 33 + total + first[trail % kCells];
}

int main(void) {
  uint32_t trail = 0;
  start_systick(kCyclesPerMs / 2);
  while (ticks < 200) {
    scale(&row);
    add_up(&row, 2);
    trail = mix(trail);
  }
  print("trail ");
  print_number(trail);
  print(", seen ");
  print_number(seen);
  print("\n");
  return 0;
}
