// Pinned tasks are bounded for their own CPU, and the real CPU must keep up with them all.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// DEFINE: %{trace} = env DRTS_OPTIONS=clock=virtual:trace=%t.trace %t
//
// RUN: %{trace} light && drts analyze %t.trace -o %t.json | FileCheck %s
// CHECK:      Priority CPU Period
// CHECK-NEXT: fast  schedulable fifo 30 0 5.000 ms  0.5{{..}} ms {{.*}} 0.5{{..}} ms 5.000 ms
// CHECK-NEXT: other schedulable fifo 20 1 10.000 ms 2.0{{..}} ms {{.*}} 2.0{{..}} ms 10.000 ms
// CHECK-NEXT: slow  schedulable fifo 10 0 20.000 ms 3.0{{..}} ms {{.*}} 3.5{{..}} ms 20.000 ms
// CHECK:      Utilization at worst: {{.*}} (25.{{..}}% on CPU 0; 20.{{..}}% on CPU 1)
// CHECK:      The one real CPU can keep up
// RUN: drts analyze %t.json | grep -E 'slow +schedulable +fifo 10 +0 .* 3\.5.. ms +20'
// RUN: drts analyze --json %t.trace | grep '"keeps_up": true'
//
// Each CPU has room, and the two together have none.
// RUN: %{trace} heavy && %exits 1 drts analyze %t.trace | FileCheck %s --check-prefix=HEAVY
// HEAVY-COUNT-3: schedulable fifo
// HEAVY:         The one real CPU cannot keep up {{.*}} they need 13{{.*}}% of it.
// HEAVY-NEXT:    Not schedulable on the real clock. In virtual time, every deadline is met.
//
// There is room on average, but a long job beside a short period leaves real time behind.
// RUN: echo '{"version": 1, "tasks": [{"name": "long", "period": "100ms", "ticks": 30000000, "cpus": [0]}, \
// RUN:   {"name": "short", "period": "1ms", "ticks": 200000, "cpus": [1]}]}' > %t.json
// RUN: %exits 1 drts analyze %t.json | grep "can put it [67].* ms behind, which is too late for 'short'"
// RUN: sed -i 's/\[1\]/[]/' %t.json && %exits 2 drts analyze %t.json | grep 'a list of one CPU or more'
//
// No response in a random set, some of it unpinned, is longer than its bound.
// RUN: for seed in $(seq 30); do %{trace} $seed 2> /dev/null; drts analyze %t.trace; done > %t.all \
// RUN:   || test $? = 1
// RUN: grep -c 'Utilization at worst' %t.all | grep -x 30
// RUN: not grep 'does not model' %t.all
#include <sched.h>

#include "testing.h"

struct task {
  const char* name;
  int cpu;  // Or -1.
  int64_t work_us, period_us;
};

static void* run(void* argument) {
  const struct task* task = argument;
  name_task(task->name);
  if (task->cpu >= 0) {
    pin(pthread_self(), task->cpu);
  }
  const int64_t first = DRTS_MS(1) + now() / DRTS_MS(1) * DRTS_MS(1);
  for (int64_t since = 0; since < DRTS_MS(100); since += DRTS_US(task->period_us)) {
    const struct timespec release = to_timespec(first + since);
    EXPECT_OK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, NULL));
    work(DRTS_US(task->work_us));
  }
  return NULL;
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 2);
  const int64_t scale = strcmp(argv[1], "heavy") == 0 ? 3 : 1;
  struct task tasks[] = {{"fast", 0, 500 * scale, 5000},
                         {"other", 1, 2000 * scale, 10000},
                         {"slow", 0, 3000 * scale, 20000},
                         {"fourth", 0, 0, 0},
                         {"fifth", 0, 0, 0}};
  unsigned seed = (unsigned)strtoul(argv[1], NULL, 10);
  const int count = seed != 0 ? 5 : 3;
  for (int i = 0; i < count && count == 5; i++) {
    tasks[i].cpu = i % 2 == 1 ? i / 2 : rand_r(&seed) % 4 - 1;
    tasks[i].period_us = 500 + rand_r(&seed) % 8000;
    tasks[i].work_us = 20 + tasks[i].period_us * (rand_r(&seed) % 20) / 100;
  }
  pthread_t threads[5];
  for (int i = 0; i < count; i++) {
    threads[i] = start(count == 3 ? 30 - 10 * i : 30 - i, run, &tasks[i]);
  }
  for (int i = 0; i < count; i++) {
    join(threads[i]);
  }
  return 0;
}
