// Three periodic tasks update a number without a lock, so that the result shows the schedule.
#include "testing.h"

static volatile unsigned shared = 1;

static void* update(void* argument) {
  const int period_us = *(const int*)argument;
  EXPECT_OK(drts_set_period(DRTS_US(period_us), 0, DRTS_US(100)));
  for (int job = 0; job < 10000 / period_us; job++) {
    for (int i = 0; i < period_us * 20; i++) {
      shared = shared * 31 + period_us;
    }
    drts_wait_next_period();
  }
  return NULL;
}

int main(void) {
  static int periods_us[] = {2500, 700, 200};
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) {
    threads[i] = start(0, update, &periods_us[i]);
  }
  for (int i = 0; i < 3; i++) {
    join(threads[i]);
  }
  printf("result %u\n", shared);
}
