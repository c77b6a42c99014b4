/* Valid as C and as C++. The period is set here and waited for in another file. */
#include <drts/drts.h>
#include <errno.h>
#include <time.h>

int wait_twice(void);

static int64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * DRTS_MS(1000) + time.tv_nsec;
}

int main(void) {
  const int64_t began = now();
  if (drts_wait_next_period() != EINVAL || drts_set_period(0, 0, 0) != EINVAL) {
    return 1;
  }
  drts_phase("any");
  /* A deadline of a nanosecond is missed on any machine. */
  if (drts_set_period(DRTS_MS(2), 1, DRTS_US(500)) != 0 || !wait_twice()) {
    return 2;
  }
  if (now() - began < DRTS_US(4500)) {
    return 3;
  }
  return drts_background();
}
