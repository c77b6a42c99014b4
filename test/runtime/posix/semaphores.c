// Semaphores count, wake by priority, and fail through errno.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include <limits.h>
#include <semaphore.h>

#include "testing.h"

static sem_t semaphore;
static char woken[4];

static void* await(void* letter) {
  EXPECT_OK(sem_wait(&semaphore));
  woken[strlen(woken)] = *(const char*)letter;
  return NULL;
}

int main(void) {
  int value;
  EXPECT_OK(sem_init(&semaphore, 0, 2));
  EXPECT_OK(sem_trywait(&semaphore));
  EXPECT_OK(sem_getvalue(&semaphore, &value));
  EXPECT_EQ(value, 1);
  EXPECT_OK(sem_timedwait(&semaphore, &(struct timespec){0}));
  EXPECT_ERRNO(sem_trywait(&semaphore), EAGAIN);
  EXPECT_ERRNO(sem_timedwait(&semaphore, &(struct timespec){.tv_nsec = -1}), EINVAL);
  EXPECT_ERRNO(sem_clockwait(&semaphore, CLOCK_BOOTTIME, &(struct timespec){0}), EINVAL);
  EXPECT_AFTER(DRTS_US(100), CLOCK_REALTIME, sem_timedwait(&semaphore, &limit), -1);
  EXPECT_EQ(errno, ETIMEDOUT);
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC, sem_clockwait(&semaphore, CLOCK_MONOTONIC, &limit),
               -1);

  const pthread_t low = start(1, await, "l");
  const pthread_t high = start(2, await, "h");
  EXPECT_OK(sem_post(&semaphore));
  EXPECT_OK(strcmp(woken, "h"));
  EXPECT_OK(sem_post(&semaphore));
  EXPECT_OK(strcmp(woken, "hl"));
  join(low);
  join(high);

  EXPECT_ERRNO(sem_init(&semaphore, 0, SEM_VALUE_MAX + 1U), EINVAL);
  EXPECT_OK(sem_init(&semaphore, 0, SEM_VALUE_MAX));
  EXPECT_ERRNO(sem_post(&semaphore), EOVERFLOW);
}
