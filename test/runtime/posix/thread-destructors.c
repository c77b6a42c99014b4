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

static void destroy_in_every_round(void) {
  int rounds = 0;
  const pthread_t thread = start(1, set_key, &rounds);
  work(DRTS_US(300));
  join(thread);
  EXPECT_EQ(rounds, PTHREAD_DESTRUCTOR_ITERATIONS);
  EXPECT_EQ(own, 7);
}

int main(void) {
  // libc goes through the keys in order, and drts has one among them.
  for (int i = 0; i < 40; i++) {
    EXPECT_OK(pthread_key_create(&key, destroy));
    if (i == 0 || i == 39) {
      destroy_in_every_round();
    }
  }
}
