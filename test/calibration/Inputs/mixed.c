// Two phases of work, and one that only waits for the clock.
#include <drts/drts.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

static volatile uint64_t sink = 3;

static int64_t now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return DRTS_MS(1000) * now.tv_sec + now.tv_nsec;
}

int main(void) {
  // Its work depends on its input, which every run must be given.
  const int rounds = getchar() == 'x' ? 1000000 : 1;
  drts_phase("add");
  for (int i = 0; i < rounds; ++i) {
    sink = sink + i;
  }
  drts_phase("divide");
  for (int i = 0; i < rounds; ++i) {
    sink = UINT64_MAX / (sink | 1);
  }
  drts_phase("spin");
  for (const int64_t end = now_ns() + DRTS_MS(2); now_ns() < end;) {
  }
  return 0;
}
