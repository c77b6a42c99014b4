// Three releases each by a period, a sleep and a time-out. An argument puts them hours apart.
#include <semaphore.h>

#include "testing.h"

static int64_t interval = DRTS_MS(20);

static void* periodic(void* argument) {
  EXPECT_OK(drts_set_period(interval, 0, interval));
  drts_wait_next_period();
  drts_wait_next_period();
  return argument;
}

static void* sleeper(void* argument) {
  for (int i = 0; i < 3; i++) {
    const struct timespec span = to_timespec(interval);
    EXPECT_OK(nanosleep(&span, NULL));
  }
  return argument;
}

int main(int argc, char** argv) {
  (void)argv;
  interval *= argc > 1 ? 1000000 : 1;
  const pthread_t threads[] = {start(1, periodic, NULL), start(2, sleeper, NULL)};
  sem_t never;
  sem_init(&never, 0, 0);
  for (int i = 0; i < 3; i++) {
    const struct timespec limit = time_from(CLOCK_REALTIME, interval);
    EXPECT_ERRNO(sem_timedwait(&never, &limit), ETIMEDOUT);
  }
  join(threads[0]);
  join(threads[1]);
}
