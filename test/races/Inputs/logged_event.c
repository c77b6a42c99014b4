// The monitor reads a counter twice, and only logs that it has gone wrong.
//
// Preemptions: 1
// Options: --fail-on-match=^EVS.(ERROR|CRITICAL)
#include <drts/drts.h>
#include <stdio.h>

#include "common.h"

static _Atomic int produced;
static _Atomic int consumed;

static void* pipeline(void* unused) {
  become("pipeline", 0);
  drts_set_period(DRTS_MS(1), 0, DRTS_US(200));
  for (int job = 0; job < 12; ++job) {
    produced++;
    work(30);
    consumed++;
    drts_wait_next_period();
  }
  return unused;
}

static void* monitor(void* unused) {
  become("monitor", 0);
  drts_set_period(DRTS_MS(4), 0, DRTS_US(300));
  for (int check = 0; check < 3; ++check) {
    work(100);
#ifdef MENDED
    const int out = consumed;
    const int in = produced;
#else
    const int in = produced;
    const int out = consumed;
#endif
    printf("EVS %s: backlog %d\n", in < out ? "ERROR" : "INFO", in - out);
    drts_wait_next_period();
  }
  return unused;
}

int main(void) {
  RUN_THREADS(pipeline, monitor);
}
