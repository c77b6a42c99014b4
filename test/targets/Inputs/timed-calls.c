// Makes every modelled call that takes or gives a time. Under _TIME_BITS=64, a 32-bit target's libc
// has another name and another layout for each.
#include <semaphore.h>
#include <sys/time.h>
#include <threads.h>

#include "testing.h"

#define WAIT DRTS_MS(3)
#define TIMES_OUT(clock, call) EXPECT_AFTER(WAIT, clock, call, ETIMEDOUT)

static pthread_mutex_t held = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t written = PTHREAD_RWLOCK_INITIALIZER;

static void* hold_locks(void* argument) {
  EXPECT_OK(pthread_mutex_lock(&held));
  EXPECT_OK(pthread_rwlock_wrlock(&written));
  sleep(1000);
  return argument;
}

static void check_clocks(void) {
  const int64_t epoch = 1735689600;
  struct timespec precise;
  struct timeval coarse;
  time_t seconds = 0;
  EXPECT_EQ(time(&seconds), epoch);
  EXPECT_EQ(seconds, epoch);
  EXPECT_OK(gettimeofday(&coarse, NULL));
  EXPECT_EQ(coarse.tv_sec, epoch);
  EXPECT_FROM(coarse.tv_usec, 1, 100);
  EXPECT_EQ(timespec_get(&precise, TIME_UTC), TIME_UTC);
  EXPECT_EQ(precise.tv_sec, epoch);
  EXPECT_FROM(precise.tv_nsec, 1000, 100000);
  EXPECT_OK(clock_getres(CLOCK_MONOTONIC, &precise));
  EXPECT_EQ(precise.tv_nsec, 1);
  EXPECT_OK(clock_getres(CLOCK_MONOTONIC, NULL));
  EXPECT_OK(sched_rr_get_interval(0, &precise));
  EXPECT_FROM(precise.tv_nsec, DRTS_US(1), DRTS_MS(100));
  EXPECT_ERRNO(clock_gettime(12345, &precise), EINVAL);
}

static void check_sleeps(void) {
  const struct timespec duration = to_timespec(WAIT);
  EXPECT_AFTER(WAIT, CLOCK_MONOTONIC, nanosleep(&duration, NULL), 0);
  EXPECT_AFTER(WAIT, CLOCK_MONOTONIC, thrd_sleep(&duration, NULL), 0);
  EXPECT_AFTER(WAIT, CLOCK_REALTIME, clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &limit, NULL),
               0);
}

static void check_locks(void) {
  TIMES_OUT(CLOCK_REALTIME, pthread_mutex_timedlock(&held, &limit));
  TIMES_OUT(CLOCK_MONOTONIC, pthread_mutex_clocklock(&held, CLOCK_MONOTONIC, &limit));
  TIMES_OUT(CLOCK_REALTIME, pthread_rwlock_timedrdlock(&written, &limit));
  TIMES_OUT(CLOCK_REALTIME, pthread_rwlock_timedwrlock(&written, &limit));
  TIMES_OUT(CLOCK_MONOTONIC, pthread_rwlock_clockrdlock(&written, CLOCK_MONOTONIC, &limit));
  TIMES_OUT(CLOCK_MONOTONIC, pthread_rwlock_clockwrlock(&written, CLOCK_MONOTONIC, &limit));
}

static void check_waits(pthread_t holder) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  sem_t empty;
  EXPECT_OK(sem_init(&empty, 0, 0));
  EXPECT_OK(pthread_mutex_lock(&mutex));
  TIMES_OUT(CLOCK_REALTIME, pthread_cond_timedwait(&condition, &mutex, &limit));
  TIMES_OUT(CLOCK_MONOTONIC, pthread_cond_clockwait(&condition, &mutex, CLOCK_MONOTONIC, &limit));
  TIMES_OUT(CLOCK_REALTIME, (sem_timedwait(&empty, &limit), errno));
  TIMES_OUT(CLOCK_MONOTONIC, (sem_clockwait(&empty, CLOCK_MONOTONIC, &limit), errno));
  TIMES_OUT(CLOCK_REALTIME, pthread_timedjoin_np(holder, NULL, &limit));
  TIMES_OUT(CLOCK_MONOTONIC, pthread_clockjoin_np(holder, NULL, CLOCK_MONOTONIC, &limit));
}

int main(void) {
  check_clocks();
  const pthread_t holder = start(1, hold_locks, NULL);
  check_sleeps();
  check_locks();
  check_waits(holder);
  join(holder);
}
