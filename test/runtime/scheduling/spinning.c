// Time moves while a task spins, so a loop on a flag, a lock or the clock comes to an end.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include "testing.h"

static volatile int flag;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void* set_flag(void* argument) {
  EXPECT_OK(pthread_mutex_lock(&mutex));
  usleep(200);
  flag = 1;
  usleep(200);
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  return argument;
}

int main(void) {
  for (int priority = 0; priority <= 1; priority++) {
    flag = 0;
    const pthread_t thread = start(priority, set_flag, NULL);
    while (!flag) {
    }
    while (pthread_mutex_trylock(&mutex) != 0) {
    }
    EXPECT_OK(pthread_mutex_unlock(&mutex));
    join(thread);
  }
  const int64_t end = now() + DRTS_US(500);
  while (now() < end) {
  }
  EXPECT_FROM(now(), end, SLACK);
}
