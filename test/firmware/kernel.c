// A small preemptive kernel: SVC starts it and makes tasks sleep, PendSV switches, BASEPRI guards
// its lists, and tasks keep floating-point values across switches. One task is all assembly.
//
// RUN: %matrix %t %board %s | FileCheck %s
// CHECK: 120 ticks, floats kept, trail {{[0-9]+}}
// CHECK: ==drts== schedule {{[0-9a-f]+}}, 120 interrupts
//
// Tasks without privilege, and a poll before every access.
// RUN: %matrix %t %board %s -DCONTROL=3 --drts-preempt=access | FileCheck %s
//
// The tools tell the tasks apart by their stacks, alike at every level.
// RUN: %m3-clang -O2 %board %s -o %t.elf && %m3-clang -O0 %board %s -o %t.O0.elf
// RUN: drts run -- %m3 %t.elf 2>&1 | tee %t.log | FileCheck %s --check-prefix TASKS
// RUN: grep -c ' thread ' %t.log | grep -x 5
// TASKS-DAG: {{^}}  PendSV_Handler handler
// TASKS-DAG: {{^}}  sampler thread
// TASKS-DAG: {{^}}  first_worker thread
// TASKS-DAG: {{^}}  second_worker thread
// TASKS-DAG: {{^}}  idle thread
// RUN: drts diff --run "%m3 %t.elf" "%m3 %t.O0.elf"
//
// A search finds the race between two tasks, and its schedule repeats at another level.
// RUN: %m3-clang -O2 -g --drts-preempt=access -DCHECKS %board %s -o %t.elf
// RUN: %exits 1 drts explore -o %t.drts -- %m3 %t.elf | FileCheck %s --check-prefix RACE
// RACE: fails, after {{.*}} the program was killed by SIGABRT
// RACE: first_worker is preempted at kernel.c:{{[0-9]+}} by sampler, over '{{low|high}}'
// RACE: sampler reads 'high'
// RUN: %m3-clang -O0 -g --drts-preempt=access -DCHECKS %board %s -o %t.O0.elf \
// RUN:   -ffunction-sections -Wl,--gc-sections
// RUN: %exits 134 drts replay %t.drts -- %m3 %t.O0.elf | FileCheck %s --check-prefix AGAIN
// AGAIN: was killed by SIGABRT, as before
// RUN: drts replay --gdb-args='-batch -ex "p low - high"' %t.drts -- %m3 %t.O0.elf 2>&1 \
// RUN:   | FileCheck %s --check-prefix GDB
// GDB: first_worker ()
// GDB: $1 = 1
#include "board.h"

#ifndef CONTROL
#define CONTROL 2
#endif
#ifdef CHECKS
#define LAST_TICK 12
#else
#define LAST_TICK 120
#endif

#define ICSR REGISTER(0xe000ed04)

enum { kTasks = 4, kStackWords = 128 };

struct Task {
  uint32_t* sp;
  uint32_t wakes_at;
};

static struct Task tasks[kTasks];
static uint64_t stacks[kTasks][kStackWords / 2];
struct Task* current;
static volatile uint32_t ticks, trail, low, high, lost_floats;

static void set_basepri(uint32_t level) {
  __asm__ volatile("msr basepri, %0" : : "r"(level) : "memory");
}

// The sampler comes first, the workers take turns, and the last task is always ready.
__attribute__((used)) void choose_task(void) {
  set_basepri(0x40);
  const uint32_t order[kTasks] = {0, 1 + ticks % 2, 2 - ticks % 2, 3};
  int rank = 0;
  while (tasks[order[rank]].wakes_at > ticks) {
    ++rank;
  }
  current = &tasks[order[rank]];
  set_basepri(0);
}

#ifdef __ARM_FP
#define IF_FLOATS(instruction) "tst lr, #16\n it eq\n" instruction "\n"
#else
#define IF_FLOATS(instruction)
#endif

__attribute__((naked)) void PendSV_Handler(void) {
  __asm__ volatile("ldr r2, =current\n ldr r1, [r2]\n cbz r1, 1f\n mrs r0, psp\n"  //
                   IF_FLOATS("vstmdbeq r0!, {s16-s31}")                            //
                   "stmdb r0!, {r4-r11, lr}\n str r0, [r1]\n"
                   "1: bl choose_task\n"
                   "ldr r2, =current\n ldr r1, [r2]\n ldr r0, [r1]\n ldmia r0!, {r4-r11, lr}\n"  //
                   IF_FLOATS("vldmiaeq r0!, {s16-s31}")                                          //
                   "msr psp, r0\n movs r0, %0\n msr control, r0\n bx lr\n .ltorg" ::"i"(CONTROL));
}

void SVC_Handler(void) {
  for (int i = 0; i < kTasks; ++i) {
    if (stacks[i][0] != 0) {
      print("a stack is full\n");
      leave_qemu(1);
    }
  }
  if (ticks == LAST_TICK) {
    print_number(ticks);
    print(lost_floats == 0 ? " ticks, floats kept, trail " : " ticks, floats lost, trail ");
    print_number(trail);
    print("\n");
    leave_qemu(0);
  }
  if (current != 0) {
    current->wakes_at = ticks + (current == &tasks[0] ? 1 : 3);
  }
  ICSR = 1 << 28;
}

void SysTick_Handler(void) {
  if (++ticks == LAST_TICK) {
    SYSTICK_CONTROL = 0;
  }
  ICSR = 1 << 28;
}

static void sleep(void) {
  __asm__ volatile("svc 0" ::: "memory");
}

void abort(void) {
  for (;;) {
  }
}

static void sampler(void) {
  for (;; sleep()) {
#ifdef CHECKS
    if (low != high) {
      abort();
    }
#endif
    trail = trail * 31 + (uint32_t)((float)ticks * 1.5F);
  }
}

static void work(uint32_t steps) {
  float sum = 0;
  for (uint32_t step = 0; step < steps; ++step) {
    sum += 2;
    trail = trail * 33 + step;
  }
  lost_floats += sum != 2 * (float)steps;
}

static void first_worker(void) {
  for (uint32_t round = 1;; ++round) {
    sleep();
    low = round;
    high = round;
    work(900);
  }
}

static void second_worker(void) {
  for (;;) {
    sleep();
    work(1300);
  }
}

__attribute__((naked)) static void idle(void) {
  __asm__ volatile("spin: adds r4, #1\n b spin");
}

int main(void) {
  static void (*const entries[kTasks])(void) = {sampler, first_worker, second_worker, idle};
  for (int i = 0; i < kTasks; ++i) {
    uint32_t* const top = (uint32_t*)stacks[i] + kStackWords;
    top[-1] = 1 << 24;
    top[-2] = (uint32_t)entries[i] & ~1U;
    top[-9] = 0xfffffffd;
    tasks[i].sp = top - 17;
  }
  REGISTER(0xe000ed20) = 0x80ff0000;
  start_systick(kCyclesPerMs / 2);
  sleep();
  return 1;
}
