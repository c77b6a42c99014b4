// Under gdb the schedule is the same, however long it stops, and backtraces pass through a poll.
// RUN: %cc -g %s -o %t
// RUN: %hash-of "" %t > %t.hash
// RUN: DRTS_OPTIONS=watchdog=20ms:summary=%t.json gdb -nx -q -batch -ex 'break sample' -ex run \
// RUN:   -ex 'shell sleep 0.2' -ex backtrace -ex 'thread 1' -ex backtrace -ex 'thread 2' -ex next \
// RUN:   -ex delete -ex continue %t 2>&1 | FileCheck %s --implicit-check-not=SIG
// RUN: grep -f %t.hash %t.json && grep '"repeatable": true' %t.json
// CHECK: hit Breakpoint 1, sample
// CHECK: #1 {{.*}} in control
// CHECK: __drts_poll
// CHECK: spin () at {{.*}}gdb.c:
// CHECK: main () at {{.*}}gdb.c:
// CHECK: exited normally
#include "testing.h"

static volatile int samples;

__attribute__((noinline)) static void sample(void) {
  samples = samples + 1;
}

static void* control(void* argument) {
  for (int i = 0; i < 3; i++) {
    usleep(20000);
    sample();
  }
  return argument;
}

__attribute__((noinline)) static void spin(void) {
  while (samples < 3) {
  }
}

int main(void) {
  const pthread_t thread = start(1, control, NULL);
  spin();
  join(thread);
}
