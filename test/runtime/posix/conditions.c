// Condition variables wake by priority, time out on either clock, and give the mutex back.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include "testing.h"

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static char woken[8];

static void* await(void* letter) {
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_OK(pthread_cond_wait(&condition, &mutex));
  woken[strlen(woken)] = *(const char*)letter;
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  return NULL;
}

static void signal_wakes_the_most_urgent_and_broadcast_the_rest(void) {
  EXPECT_OK(pthread_cond_signal(&condition));
  const pthread_t threads[] = {start(1, await, "a"), start(3, await, "b"), start(2, await, "c"),
                               start(2, await, "d")};
  EXPECT_OK(strcmp(woken, ""));
  EXPECT_OK(pthread_cond_signal(&condition));
  EXPECT_OK(strcmp(woken, "b"));
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_OK(pthread_cond_broadcast(&condition));
  EXPECT_OK(strcmp(woken, "b"));
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  EXPECT_OK(strcmp(woken, "bcda"));
  for (int i = 0; i < 4; i++) {
    join(threads[i]);
  }
}

static void times_out_on(clockid_t clock) {
  pthread_condattr_t attributes;
  pthread_cond_t timed;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, clock);
  EXPECT_OK(pthread_cond_init(&timed, &attributes));
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_AFTER(DRTS_US(200), clock, pthread_cond_timedwait(&timed, &mutex, &limit), ETIMEDOUT);
  EXPECT_AFTER(DRTS_US(200), clock, pthread_cond_clockwait(&condition, &mutex, clock, &limit),
               ETIMEDOUT);
  EXPECT_EQ(pthread_cond_timedwait(&timed, &mutex, &(struct timespec){-1, 0}), ETIMEDOUT);
  EXPECT_EQ(pthread_cond_timedwait(&timed, &mutex, &(struct timespec){0, -1}), EINVAL);
  EXPECT_EQ(pthread_cond_clockwait(&timed, &mutex, CLOCK_BOOTTIME, &(struct timespec){0}), EINVAL);
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  EXPECT_OK(pthread_cond_destroy(&timed));
}

static void* signal_soon(void* argument) {
  usleep(100);
  EXPECT_OK(pthread_cond_signal(&condition));
  return argument;
}

static void farthest_time_out_does_not_wrap(void) {
  const pthread_t thread = start(0, signal_soon, NULL);
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_OK(pthread_cond_timedwait(&condition, &mutex, &(struct timespec){INT64_MAX, 999999999}));
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  join(thread);
}

int main(void) {
  EXPECT_EQ(pthread_cond_wait(&condition, &mutex), EPERM);
  signal_wakes_the_most_urgent_and_broadcast_the_rest();
  times_out_on(CLOCK_REALTIME);
  times_out_on(CLOCK_MONOTONIC);
  farthest_time_out_does_not_wrap();
}
