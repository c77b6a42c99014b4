// The same conflict makes a job late in every round. The explanation keeps to the first.
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o app
// RUN: %exits 1 %explore --fail-on deadline-miss -- ./app \
// RUN:   | FileCheck %s --implicit-check-not='At {{[0-9][0-9]+}}.'
// CHECK: The default schedule fails: high missed its deadline at 4.
// CHECK: At 2.{{.*}} ms, main is preempted at {{.*}} by high, over 'mutex':
// CHECK: From 2.{{.*}} ms, high waits at late-job.c:{{[0-9]+}} while main runs
#include "testing.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void work_locked(int64_t ticks) {
  EXPECT_OK(pthread_mutex_lock(&mutex));
  work(ticks);
  EXPECT_OK(pthread_mutex_unlock(&mutex));
}

static void* high(void* unused) {
  name_task("high");
  drts_set_period(DRTS_MS(2), 0, 0);
  for (int job = 0; job < 40; job++) {
    work_locked(DRTS_US(10));
    drts_wait_next_period();
  }
  return unused;
}

int main(void) {
  const pthread_t thread = start(30, high, NULL);
  for (int round = 0; round < 3; round++) {
    work_locked(DRTS_MS(5));
    usleep(20000);
  }
  join(thread);
}
