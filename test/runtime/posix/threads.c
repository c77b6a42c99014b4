// Creating, joining, detaching and naming threads, with each call's errors.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t | FileCheck %s
// CHECK: "name": "renamed"
#include "testing.h"

static void* nap(void* argument) {
  usleep(1000);
  return argument;
}

static void* leave(void* argument) {
  pthread_exit(argument);
}

static void* join_back(void* joiner) {
  usleep(100);
  EXPECT_EQ(pthread_join(*(pthread_t*)joiner, NULL), EDEADLK);
  return NULL;
}

static void* join_other(void* other) {
  return join(*(pthread_t*)other);
}

static void joining_gives_the_result(void) {
  int value;
  EXPECT(join(start(0, nap, &value)) == &value);
  EXPECT(join(start(1, leave, &value)) == &value);
}

static void joining_refuses_rings_and_second_joiners(void) {
  pthread_t self = pthread_self();
  EXPECT_EQ(pthread_join(self, NULL), EDEADLK);
  join(start(0, join_back, &self));
  pthread_t napper = start(0, nap, NULL);
  const pthread_t joiner = start(1, join_other, &napper);
  EXPECT_EQ(pthread_join(napper, NULL), EINVAL);
  join(joiner);
}

static void joining_times_out(void) {
  const pthread_t thread = start(1, nap, NULL);
  const struct timespec invalid = {0, -1};
  EXPECT_EQ(pthread_tryjoin_np(thread, NULL), EBUSY);
  EXPECT_EQ(pthread_timedjoin_np(thread, NULL, &invalid), EINVAL);
  EXPECT_AFTER(DRTS_US(100), CLOCK_REALTIME, pthread_timedjoin_np(thread, NULL, &limit), ETIMEDOUT);
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC,
               pthread_clockjoin_np(thread, NULL, CLOCK_MONOTONIC, &limit), ETIMEDOUT);
  usleep(1000);
  EXPECT_OK(pthread_tryjoin_np(thread, NULL));
}

static void detached_threads_cannot_be_joined(void) {
  const pthread_t thread = start(0, nap, NULL);
  EXPECT_OK(pthread_detach(thread));
  EXPECT_EQ(pthread_detach(thread), EINVAL);
  EXPECT_EQ(pthread_join(thread, NULL), EINVAL);
  usleep(2000);
  EXPECT_EQ(pthread_join(thread, NULL), ESRCH);
  EXPECT_OK(pthread_detach(start(1, leave, NULL)));
}

static void creation_fails_cleanly(void) {
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, SIZE_MAX / 4);
  EXPECT_EQ(pthread_create(&thread, &attributes, nap, NULL), EAGAIN);
  pthread_attr_init(&attributes);
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
  EXPECT_EQ(pthread_create(&thread, &attributes, nap, NULL), EINVAL);
}

static void names_reach_the_kernel_and_the_summary(void) {
  const pthread_t thread = start(0, nap, NULL);
  char name[16];
  EXPECT_OK(pthread_setname_np(thread, "renamed"));
  EXPECT_EQ(pthread_setname_np(thread, "sixteen letters!"), ERANGE);
  EXPECT_OK(pthread_getname_np(thread, name, sizeof name));
  EXPECT_OK(strcmp(name, "renamed"));
  join(thread);
}

static void attributes_show_the_policy(void) {
  const pthread_t thread = start_as(SCHED_RR, 7, nap, NULL);
  pthread_attr_t attributes;
  struct sched_param parameters;
  int value;
  EXPECT_OK(pthread_getattr_np(thread, &attributes));
  EXPECT_OK(pthread_attr_getschedpolicy(&attributes, &value));
  EXPECT_EQ(value, SCHED_RR);
  EXPECT_OK(pthread_attr_getschedparam(&attributes, &parameters));
  EXPECT_EQ(parameters.sched_priority, 7);
  EXPECT_OK(pthread_attr_getinheritsched(&attributes, &value));
  EXPECT_EQ(value, PTHREAD_EXPLICIT_SCHED);
  EXPECT_OK(pthread_attr_destroy(&attributes));
  join(thread);
}

static void* get_policy(void* policy) {
  struct sched_param parameters;
  EXPECT_OK(pthread_getschedparam(pthread_self(), policy, &parameters));
  return NULL;
}

static void default_attributes_apply(void) {
  pthread_attr_t attributes;
  pthread_t thread;
  int policy = SCHED_OTHER;
  pthread_attr_init(&attributes);
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
  pthread_attr_setschedparam(&attributes, &(struct sched_param){3});
  EXPECT_OK(pthread_setattr_default_np(&attributes));
  EXPECT_OK(pthread_create(&thread, NULL, get_policy, &policy));
  EXPECT_EQ(policy, SCHED_FIFO);
  join(thread);
}

int main(void) {
  joining_gives_the_result();
  joining_refuses_rings_and_second_joiners();
  joining_times_out();
  detached_threads_cannot_be_joined();
  creation_fails_cleanly();
  names_reach_the_kernel_and_the_summary();
  attributes_show_the_policy();
  default_attributes_apply();
}
