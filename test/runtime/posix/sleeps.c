// Each sleep lasts its time in virtual time. On the virtual clock a year of it takes no real time.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
// RUN: %virtual timeout 60 %t year
#include <threads.h>

#include "testing.h"

int main(int argc, char** argv) {
  (void)argv;
  const unsigned seconds = argc > 1 ? 365 * 24 * 3600 : 0;
  const int64_t duration = DRTS_US(300);
  const struct timespec span = to_timespec(duration);
  EXPECT_AFTER(DRTS_MS(1000) * seconds, CLOCK_MONOTONIC, sleep(seconds), 0);
  EXPECT_AFTER(duration, CLOCK_MONOTONIC, usleep(300), 0);
  EXPECT_AFTER(duration, CLOCK_MONOTONIC, nanosleep(&span, NULL), 0);
  EXPECT_AFTER(duration, CLOCK_MONOTONIC, thrd_sleep(&span, NULL), 0);
  for (clockid_t clock = CLOCK_REALTIME; clock <= CLOCK_MONOTONIC; clock++) {
    EXPECT_AFTER(duration, clock, clock_nanosleep(clock, 0, &span, NULL), 0);
    EXPECT_AFTER(duration, clock, clock_nanosleep(clock, TIMER_ABSTIME, &limit, NULL), 0);
    EXPECT_AFTER(0, clock, clock_nanosleep(clock, TIMER_ABSTIME, &span, NULL), 0);
  }

  const struct timespec invalid[] = {{-1, 0}, {0, -1}, {0, 1000000000}};
  for (int i = 0; i < 3; i++) {
    EXPECT_ERRNO(nanosleep(&invalid[i], NULL), EINVAL);
    EXPECT_EQ(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &invalid[i], NULL), EINVAL);
    EXPECT(thrd_sleep(&invalid[i], NULL) < -1);
  }
  EXPECT_ERRNO(nanosleep(NULL, NULL), EFAULT);
  EXPECT_EQ(clock_nanosleep(CLOCK_THREAD_CPUTIME_ID, 0, &span, NULL), EINVAL);
}
