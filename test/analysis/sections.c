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
#include "testing.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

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

int main(void) {
  const pthread_t fast = start(20, run, &lock);
  join(start(10, run, NULL));
  join(fast);
  return 0;
}
