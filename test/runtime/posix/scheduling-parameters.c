// The program reads back the policies that it sets, and gets Linux's errors for bad ones.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include <threads.h>

#include "testing.h"

static void expect_policy(int policy, int priority) {
  struct sched_param parameters;
  int actual;
  EXPECT_OK(pthread_getschedparam(pthread_self(), &actual, &parameters));
  EXPECT_EQ(actual, policy);
  EXPECT_EQ(parameters.sched_priority, priority);
  EXPECT_EQ(sched_getscheduler(0), policy);
  EXPECT_OK(sched_getparam(gettid(), &parameters));
  EXPECT_EQ(parameters.sched_priority, priority);
}

static void* expect_inherited(void* ran) {
  expect_policy(SCHED_FIFO, 4);
  *(int*)ran = 1;
  return NULL;
}

static int64_t turn(void) {
  struct timespec interval;
  EXPECT_OK(sched_rr_get_interval(0, &interval));
  return interval.tv_nsec;
}

static void each_setter_takes_effect(void) {
  expect_policy(SCHED_OTHER, 0);
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_RR, &(struct sched_param){1}));
  expect_policy(SCHED_RR, 1);
  EXPECT_EQ(turn(), DRTS_MS(1));
  EXPECT_OK(pthread_setschedprio(pthread_self(), 2));
  expect_policy(SCHED_RR, 2);
  EXPECT_OK(sched_setscheduler(getpid(), SCHED_FIFO, &(struct sched_param){3}));
  expect_policy(SCHED_FIFO, 3);
  EXPECT_EQ(turn(), 0);
  EXPECT_OK(sched_setparam(0, &(struct sched_param){4}));
  expect_policy(SCHED_FIFO, 4);
}

static void bad_values_change_nothing(void) {
  const pid_t nobody = INT32_MAX;
  EXPECT_EQ(pthread_setschedparam(pthread_self(), SCHED_OTHER, &(struct sched_param){1}), EINVAL);
  EXPECT_EQ(pthread_setschedparam(pthread_self(), 77, &(struct sched_param){1}), EINVAL);
  EXPECT_EQ(pthread_setschedprio(pthread_self(), 100), EINVAL);
  EXPECT_ERRNO(sched_setscheduler(0, SCHED_RR, &(struct sched_param){0}), EINVAL);
  EXPECT_ERRNO(sched_setparam(0, NULL), EINVAL);
  EXPECT_ERRNO(sched_getparam(0, NULL), EINVAL);
  EXPECT_ERRNO(sched_getscheduler(nobody), ESRCH);
  EXPECT_ERRNO(sched_rr_get_interval(nobody, &(struct timespec){0}), ESRCH);
  expect_policy(SCHED_FIFO, 4);
}

static void new_thread_inherits_and_runs_at_a_yield(int by_c11) {
  pthread_t thread;
  int ran = 0;
  EXPECT_OK(pthread_create(&thread, NULL, expect_inherited, &ran));
  work(DRTS_MS(2));
  EXPECT(!ran);
  if (by_c11) {
    thrd_yield();
  } else {
    EXPECT_OK(sched_yield());
  }
  EXPECT(ran);
  EXPECT_EQ(pthread_setschedprio(thread, 1), ESRCH);
  join(thread);
}

int main(void) {
  each_setter_takes_effect();
  bad_values_change_nothing();
  new_thread_inherits_and_runs_at_a_yield(0);
  new_thread_inherits_and_runs_at_a_yield(1);
}
