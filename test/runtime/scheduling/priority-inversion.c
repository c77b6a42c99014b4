// A middle task delays a high one through a plain mutex, and not through one with inheritance.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include "testing.h"

static pthread_mutex_t mutex;

static void* middle(void* argument) {
  usleep(200);
  work(DRTS_MS(3));
  return argument;
}

static void* high(void* waited) {
  usleep(100);
  const int64_t began = now();
  EXPECT_OK(pthread_mutex_lock(&mutex));
  *(int64_t*)waited = now() - began;
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  return NULL;
}

static int64_t wait_under(int protocol) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, protocol);
  EXPECT_OK(pthread_mutex_init(&mutex, &attributes));
  int64_t waited = 0;
  EXPECT_OK(pthread_mutex_lock(&mutex));
  const pthread_t threads[] = {start(2, middle, NULL), start(3, high, &waited)};
  work(DRTS_US(600));
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  join(threads[0]);
  join(threads[1]);
  return waited;
}

int main(void) {
  EXPECT_FROM(wait_under(PTHREAD_PRIO_NONE), DRTS_US(3500), 3 * SLACK);
  EXPECT_FROM(wait_under(PTHREAD_PRIO_INHERIT), DRTS_US(500), 3 * SLACK);
}
