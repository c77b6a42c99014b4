// A thread is a task until its last destructor has run, so destructors may wait and be preempted.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include <limits.h>

#include "testing.h"

static pthread_key_t key;
static __thread int own = 7;

static void destroy(void* rounds) {
  EXPECT_EQ(own, 8);
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC, usleep(100), 0);
  EXPECT(drts_ticks() > 0);
  ++*(int*)rounds;
  pthread_setspecific(key, rounds);
}

static void* set_key(void* rounds) {
  own++;
  pthread_setspecific(key, rounds);
  return NULL;
}

int main(void) {
  int rounds = 0;
  EXPECT_OK(pthread_key_create(&key, destroy));
  const pthread_t thread = start(1, set_key, &rounds);
  work(DRTS_US(300));
  join(thread);
  EXPECT_EQ(rounds, PTHREAD_DESTRUCTOR_ITERATIONS);
  EXPECT_EQ(own, 7);
}
