// Under SCHED_DEADLINE the bounds follow the earliest deadline, and random task sets keep to them.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// DEFINE: %{trace} = env DRTS_OPTIONS=clock=virtual:trace=%t.trace %t
//
// RUN: %{trace} && drts analyze %t.trace -o %t.json | FileCheck %s
// CHECK:      yields schedulable deadline 1.000 ms 0.1{{..}} ms {{.*}} 0.1{{..}} ms 0.300 ms
// CHECK-NEXT: sleeps schedulable deadline 5.000 ms 1.0{{..}} ms {{.*}} 1.2{{..}} ms 4.000 ms
// CHECK-NEXT: fixed  schedulable fifo 99  8.000 ms 1.0{{..}} ms {{.*}} 2.3{{..}} ms 8.000 ms
// RUN: drts analyze %t.json | grep -E 'yields +schedulable +deadline'
//
// A job that spends its runtime waits for the next period.
// RUN: %{trace} greedy && %exits 1 drts analyze %t.trace -o %t.json > %t.all
// RUN: grep '"suspensions": 1' %t.json
//
// RUN: for seed in $(seq 20); do %{trace} $seed 2> /dev/null; drts analyze %t.trace; done >> %t.all \
// RUN:   || test $? = 1
// RUN: grep -c 'Utilization at worst' %t.all | grep -x 21
// RUN: not grep 'does not model' %t.all
#include <linux/sched.h>
#include <sys/syscall.h>

#include "testing.h"

struct task {
  const char* name;
  int64_t work_us, runtime_us, deadline_us, period_us, offset_us;
};

static void reserve(const struct task* task) {
  struct {
    uint32_t size, policy;
    uint64_t flags, priorities, runtime, deadline, period;
  } attributes = {.size = sizeof attributes,
                  .policy = SCHED_DEADLINE,
                  .runtime = DRTS_US(task->runtime_us),
                  .deadline = DRTS_US(task->deadline_us),
                  .period = DRTS_US(task->period_us)};
  EXPECT_OK(syscall(SYS_sched_setattr, 0, &attributes, 0));
}

static void* run(void* argument) {
  const struct task* task = argument;
  name_task(task->name);
  usleep(1000 + task->offset_us);
  if (task->runtime_us != 0) {
    reserve(task);
  }
  int64_t release = now();
  for (int64_t job = 0; job < 40000 / task->period_us; job++) {
    if (strcmp(task->name, "yields") == 0) {
      sched_yield();
    } else {
      const struct timespec next = to_timespec(release += DRTS_US(task->period_us));
      clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &next, NULL);
    }
    work(DRTS_US(task->work_us));
  }
  return NULL;
}

static void draw(struct task* task) {
  task->period_us = 500 + rand() % 5000;
  task->work_us = 10 + rand() % (task->period_us / 6);
  task->runtime_us = task->period_us * 3 / 10;
  task->deadline_us = task->runtime_us + rand() % (task->period_us - task->runtime_us);
  task->offset_us = rand() % 1000;
}

int main(int argc, char** argv) {
  struct task tasks[] = {{"yields", 100, 200, 300, 1000},
                         {"sleeps", 1000, 1500, 4000, 5000},
                         {"fixed", 1000, 0, 0, 8000},
                         {"yields"}};
  int count = 3;
  if (argc > 1 && strcmp(argv[1], "greedy") == 0) {
    tasks[0].work_us = 250;
  } else if (argc > 1) {
    srand((unsigned)strtoul(argv[1], NULL, 10));
    draw(&tasks[0]);
    draw(&tasks[1]);
    draw(&tasks[count++]);
  }
  pthread_t threads[4];
  for (int i = 0; i < count; i++) {
    threads[i] = start(tasks[i].runtime_us == 0 ? 99 : 0, run, &tasks[i]);
  }
  for (int i = 0; i < count; i++) {
    join(threads[i]);
  }
}
