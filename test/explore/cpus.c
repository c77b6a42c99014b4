// On several CPUs the story says who runs where, also if the default schedule fails by itself.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs --drts-preempt=access %s -o %t
// RUN: %exits 1 %explore --runs 200 -o %t.drts -- %t apart < /dev/null | FileCheck %s --check-prefixes=HELD,CHECK
// RUN: %exits 1 %explore --runs 200 -o %t.drts -- %t < /dev/null | FileCheck %s --check-prefixes=USUAL,CHECK
// HELD:       It takes 1 departure
// HELD:       first stalls at cpus.c:{{.*}} on CPU 0 while second runs on CPU 1, over 'total':
// USUAL:      The default schedule fails
// USUAL:      first is at {{.*}} on CPU 0 while second runs on CPU 1, over 'total':
// CHECK-NEXT: reads 'total'
// CHECK:      writes 'total'
// CHECK:      next writes 'total'
#include <assert.h>
#include <sched.h>

#include "testing.h"

static volatile int total;
static int64_t gap;

static void* add(void* cpu) {
  name_task(cpu == NULL ? "first" : "second");
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET((intptr_t)cpu, &set);
  EXPECT_OK(sched_setaffinity(0, sizeof set, &set));
  const struct timespec release =
      to_timespec(gap * (intptr_t)cpu + DRTS_MS(1) + now() / DRTS_MS(1) * DRTS_MS(1));
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, NULL);
  const int before = total;
  work(50000);
  total = before + 1;
  return NULL;
}

int main(int argc, char** argv) {
  gap = strcmp(argv[argc - 1], "apart") == 0 ? DRTS_US(500) : 0;
  const pthread_t threads[] = {start(10, add, (void*)0), start(10, add, (void*)1)};
  join(threads[0]);
  join(threads[1]);
  assert(total == 2);
}
