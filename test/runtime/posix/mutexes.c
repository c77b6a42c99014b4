// Each type of mutex excludes, times out and fails as glibc's does.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t
#include "testing.h"

static pthread_mutex_t mutex;
static volatile int counter;

static void make(int type, int protocol, int robustness) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, type);
  pthread_mutexattr_setprotocol(&attributes, protocol);
  pthread_mutexattr_setrobust(&attributes, robustness);
  memset(&mutex, 0xff, sizeof mutex);
  EXPECT_OK(pthread_mutex_init(&mutex, &attributes));
}

static void* add_slowly(void* argument) {
  for (int i = 0; i < 5; i++) {
    EXPECT_OK(pthread_mutex_lock(&mutex));
    const int before = counter;
    work(DRTS_US(30));
    counter = before + 1;
    EXPECT_OK(pthread_mutex_unlock(&mutex));
    usleep(20);
  }
  return argument;
}

static void* fail_to_lock(void* argument) {
  EXPECT_EQ(pthread_mutex_trylock(&mutex), EBUSY);
  EXPECT_EQ(pthread_mutex_timedlock(&mutex, &(struct timespec){0, 0}), ETIMEDOUT);
  EXPECT_EQ(pthread_mutex_timedlock(&mutex, &(struct timespec){0, 1000000000}), EINVAL);
  EXPECT_EQ(pthread_mutex_clocklock(&mutex, CLOCK_THREAD_CPUTIME_ID, &(struct timespec){0}),
            EINVAL);
  EXPECT_AFTER(DRTS_US(300), CLOCK_REALTIME, pthread_mutex_timedlock(&mutex, &limit), ETIMEDOUT);
  EXPECT_AFTER(DRTS_US(50), CLOCK_MONOTONIC,
               pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, &limit), ETIMEDOUT);
  return argument;
}

static void* fail_to_unlock(void* argument) {
  EXPECT_EQ(pthread_mutex_unlock(&mutex), EPERM);
  return argument;
}

static void* lock_and_end(void* argument) {
  EXPECT_OK(pthread_mutex_lock(&mutex));
  usleep(100);
  return argument;
}

static void excludes_and_times_out(int type, int protocol, int robustness) {
  make(type, protocol, robustness);
  counter = 0;
  const pthread_t first = start(1, add_slowly, NULL);
  const pthread_t second = start(2, add_slowly, NULL);
  add_slowly(NULL);
  join(first);
  join(second);
  EXPECT_EQ(counter, 15);

  EXPECT_OK(pthread_mutex_trylock(&mutex));
  join(start(1, fail_to_lock, NULL));
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  EXPECT_OK(pthread_mutex_destroy(&mutex));
  EXPECT_EQ(pthread_mutex_lock(&mutex), EINVAL);
}

static void recursive_one_counts_its_locks(void) {
  mutex = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_OK(pthread_mutex_trylock(&mutex));
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  join(start(1, fail_to_lock, NULL));
  join(start(1, fail_to_unlock, NULL));
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  EXPECT_EQ(pthread_mutex_unlock(&mutex), EPERM);
}

static void error_checking_one_names_misuse(void) {
  mutex = (pthread_mutex_t)PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
  EXPECT_EQ(pthread_mutex_unlock(&mutex), EPERM);
  EXPECT_OK(pthread_mutex_lock(&mutex));
  EXPECT_EQ(pthread_mutex_lock(&mutex), EDEADLK);
  EXPECT_EQ(pthread_mutex_trylock(&mutex), EBUSY);
  EXPECT_EQ(pthread_mutex_destroy(&mutex), EBUSY);
  join(start(1, fail_to_unlock, NULL));
  EXPECT_OK(pthread_mutex_unlock(&mutex));
}

static void plain_one_lets_another_thread_unlock_it(void) {
  EXPECT_OK(pthread_mutex_init(&mutex, NULL));
  join(start(1, lock_and_end, NULL));
  EXPECT_OK(pthread_mutex_unlock(&mutex));
  EXPECT_OK(pthread_mutex_trylock(&mutex));
  EXPECT_OK(pthread_mutex_unlock(&mutex));
}

int main(void) {
  for (int type = PTHREAD_MUTEX_NORMAL; type <= PTHREAD_MUTEX_ADAPTIVE_NP; type++) {
    excludes_and_times_out(type, PTHREAD_PRIO_NONE, PTHREAD_MUTEX_STALLED);
    excludes_and_times_out(type, PTHREAD_PRIO_INHERIT, PTHREAD_MUTEX_STALLED);
  }
  excludes_and_times_out(PTHREAD_MUTEX_NORMAL, PTHREAD_PRIO_NONE, PTHREAD_MUTEX_ROBUST);
  recursive_one_counts_its_locks();
  error_checking_one_names_misuse();
  plain_one_lets_another_thread_unlock_it();
}
