// Readers share a lock and a writer has it alone.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include "testing.h"

static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
static int entered;

static void* write_in_the_end(void* argument) {
  EXPECT_EQ(pthread_rwlock_trywrlock(&lock), EBUSY);
  EXPECT_EQ(pthread_rwlock_timedwrlock(&lock, &(struct timespec){0, -1}), EINVAL);
  EXPECT_AFTER(DRTS_US(100), CLOCK_REALTIME, pthread_rwlock_timedwrlock(&lock, &limit), ETIMEDOUT);
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC,
               pthread_rwlock_clockwrlock(&lock, CLOCK_MONOTONIC, &limit), ETIMEDOUT);
  EXPECT_OK(pthread_rwlock_wrlock(&lock));
  entered++;
  EXPECT_OK(pthread_rwlock_unlock(&lock));
  return argument;
}

static void* read_in_the_end(void* argument) {
  EXPECT_EQ(pthread_rwlock_tryrdlock(&lock), EBUSY);
  EXPECT_AFTER(DRTS_US(100), CLOCK_REALTIME, pthread_rwlock_timedrdlock(&lock, &limit), ETIMEDOUT);
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC,
               pthread_rwlock_clockrdlock(&lock, CLOCK_MONOTONIC, &limit), ETIMEDOUT);
  EXPECT_OK(pthread_rwlock_rdlock(&lock));
  entered++;
  usleep(500);
  EXPECT_OK(pthread_rwlock_unlock(&lock));
  return argument;
}

int main(void) {
  EXPECT_OK(pthread_rwlock_rdlock(&lock));
  EXPECT_OK(pthread_rwlock_tryrdlock(&lock));
  const pthread_t writer = start(1, write_in_the_end, NULL);
  usleep(500);
  EXPECT_OK(pthread_rwlock_unlock(&lock));
  EXPECT_EQ(entered, 0);
  EXPECT_OK(pthread_rwlock_unlock(&lock));
  EXPECT_EQ(entered, 1);
  join(writer);

  EXPECT_OK(pthread_rwlock_wrlock(&lock));
  EXPECT_EQ(pthread_rwlock_wrlock(&lock), EDEADLK);
  EXPECT_EQ(pthread_rwlock_rdlock(&lock), EDEADLK);
  const pthread_t first = start(1, read_in_the_end, NULL);
  usleep(500);
  const pthread_t second = start(1, read_in_the_end, NULL);
  usleep(500);
  EXPECT_EQ(entered, 1);
  EXPECT_OK(pthread_rwlock_unlock(&lock));
  EXPECT_EQ(entered, 3);
  join(first);
  join(second);
}
