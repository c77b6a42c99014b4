// A task is charged the whole critical section of a task that it shares a mutex with, though their
// offsets kept them apart in the run.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs %s -o %t
// DEFINE: %{cpus} = 1
// DEFINE: %{check} = env DRTS_OPTIONS=clock=virtual:cpus=%{cpus}:trace=%t.trace %t \
// DEFINE:   && %exits 1 drts analyze %t.trace | FileCheck %s
// RUN: %{check}
// REDEFINE: %{cpus} = 2
// RUN: %{check}
// CHECK: fast may miss {{.*}} 1.000 ms 0.4{{..}} ms 0.7{{..}} ms 0.4{{..}} ms 1.1{{..}} ms 1.000 ms
//
// With no inheritance, a task in between makes that wait longer.
// RUN: env DRTS_OPTIONS=clock=virtual:cpus=1:trace=%t.trace %t middle
// RUN: %exits 1 drts analyze %t.trace | grep -E 'fast +may miss .* 0\.4.. ms +1\.0.. ms'
// RUN: env DRTS_OPTIONS=clock=virtual:cpus=1:trace=%t.trace %t middle inherit
// RUN: %exits 1 drts analyze %t.trace | grep -E 'fast +may miss .* 0\.4.. ms +0\.7.. ms'
#include "testing.h"

static pthread_mutex_t lock;

static void* run(void* is_fast) {
  name_task(is_fast ? "fast" : "slow");
  pin(pthread_self(), is_fast ? 0 : 1);
  drts_set_period(DRTS_MS(is_fast ? 1 : 10), 0, DRTS_US(is_fast ? 100 : 5500));
  for (int job = 0; job < (is_fast ? 5 : 3); job++) {
    EXPECT_OK(pthread_mutex_lock(&lock));
    work(is_fast ? 100 : DRTS_US(700));
    EXPECT_OK(pthread_mutex_unlock(&lock));
    work(is_fast ? DRTS_US(400) : 0);
    drts_wait_next_period();
  }
  return NULL;
}

static void* run_between(void* unused) {
  drts_set_period(DRTS_MS(10), 0, DRTS_MS(8));
  for (int job = 0; job < 3; job++) {
    work(DRTS_US(300));
    drts_wait_next_period();
  }
  return unused;
}

int main(int argc, char** argv) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, argc > 2 ? PTHREAD_PRIO_INHERIT : PTHREAD_PRIO_NONE);
  EXPECT_OK(pthread_mutex_init(&lock, &attributes));
  if (argv[1] != NULL) {
    start(15, run_between, NULL);
  }
  const pthread_t fast = start(20, run, &lock);
  join(start(10, run, NULL));
  join(fast);
  return 0;
}
