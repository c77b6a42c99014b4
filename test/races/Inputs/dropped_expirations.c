// The odometer counts one period for each read of its timerfd, whatever number the read gives. If a
// slow job lets two periods pass, its time falls behind for good.
//
// Preemptions: 1
#include <sys/timerfd.h>
#include <unistd.h>

#include "common.h"

#define PERIOD (1 * MS)

static void* odometer(void* unused) {
  become("odometer", 60);
  const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
  const struct itimerspec setting = {.it_interval.tv_nsec = PERIOD, .it_value.tv_nsec = PERIOD};
  timerfd_settime(timer, 0, &setting, NULL);
  const uint64_t start = now_ns();
  uint64_t periods = 0;
  for (int job = 1; job <= 12; ++job) {
    const uint64_t elapsed = now_ns() - start;
    uint64_t expirations = 0;
    if (read(timer, &expirations, sizeof expirations) < 0) {
      break;
    }
#ifdef MENDED
    periods += expirations;
#else
    ++periods;
#endif
    assert(periods >= elapsed / PERIOD);
    work(job % 5 == 0 ? 1750 : 100);
  }
  return unused;
}

int main(void) {
  RUN_THREADS(odometer);
}
