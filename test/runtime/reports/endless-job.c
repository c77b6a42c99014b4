// A task that spins on a lower one's flag starves it. The report names both, and not a third that
// often preempts the spinner. It comes at the same place whatever else asks for polls.
// RUN: %cc %s -o %t
// DEFINE: %{slow} = %virtual:rate=0.02:until=4s
// RUN: %{slow} %t spin > %t.out 2>&1
// RUN: FileCheck %s < %t.out
// RUN: %{slow}:trace=%t.trace:sample=100003 %t spin 2>&1 | diff %t.out -
//
// A job as long that keeps nobody waiting is no starvation.
// RUN: %{slow} %t alone 2>&1 | count 0
#include "testing.h"

static volatile int is_ready;

static void* beat(void* argument) {
  for (;;) {
    usleep(10000);
    work(20000);
  }
  return argument;
}

static void* spin(void* argument) {
  name_task("spinner");
  usleep(10000);
  // CHECK: WARNING: starvation at {{[12][0-9][0-9][0-9]}}.{{[0-9]+}} ms: main has been ready for a second
  // CHECK-NEXT: spinner (priority 10) keeps the CPU at endless-job.c:[[#@LINE+2]]
  // CHECK-NOT: starvation
  while (!is_ready) {
  }
  return argument;
}

int main(int argc, char** argv) {
  start(20, beat, NULL);
  const pthread_t spinner = start(10, spin, NULL);
  if (strcmp(argv[argc - 1], "spin") == 0) {
    usleep(50000);
    is_ready = 1;
  }
  join(spinner);
}
