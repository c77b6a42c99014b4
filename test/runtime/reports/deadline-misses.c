// A late job is counted whether its task declares a period, only sleeps until one time after
// another, or never gets to finish. Each task is warned of once.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t | FileCheck %s
// CHECK: WARNING: deadline miss: declared was still at work 0.1{{[0-9]+}} ms after its deadline
// CHECK-NOT: declared
// CHECK: WARNING: deadline miss: sleeper
// CHECK: WARNING: deadline miss: held-up
// CHECK: "deadline_misses": 4
#include "testing.h"

static void* declared(void* argument) {
  name_task("declared");
  EXPECT_OK(drts_set_period(DRTS_US(500), DRTS_US(200), 0));
  for (int job = 0; job < 4; job++) {
    work(job % 2 == 0 ? DRTS_US(300) : DRTS_US(100));
    EXPECT_EQ(drts_wait_next_period(), job % 2 == 0 ? ETIMEDOUT : 0);
  }
  return argument;
}

static void* sleeper(void* argument) {
  name_task("sleeper");
  const int64_t first = now();
  for (int job = 1; job <= 4; job++) {
    work(job == 2 ? DRTS_US(600) : DRTS_US(100));
    const struct timespec release = to_timespec(first + job * DRTS_US(500));
    EXPECT_OK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, NULL));
  }
  return argument;
}

static void* held_up(void* argument) {
  name_task("held-up");
  drts_set_period(DRTS_US(500), 0, DRTS_US(200));
  return argument;
}

int main(void) {
  join(start(0, declared, NULL));
  join(start(0, sleeper, NULL));
  start(1, held_up, NULL);
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){2}));
  work(DRTS_MS(1));
}
