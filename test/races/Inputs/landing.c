// After 45 s of flight, the mode and its limit are stored one after the other.
//
// Preemptions: 1
// Options: --until=50s
#include <drts/drts.h>

#include "common.h"

enum { kFlightMs = 45000 };

static volatile int mode;
static volatile int limit;

static void* controller(void* unused) {
  become("controller", 0);
  drts_set_period(DRTS_MS(1), 0, 0);
  for (int job = 0; job < kFlightMs + 50; ++job) {
    assert(limit >= mode);
    drts_wait_next_period();
  }
  return unused;
}

static void* pilot(void* unused) {
  become("pilot", 0);
  drts_set_period(DRTS_MS(20), 0, DRTS_US(400));
  for (int job = 0; job < kFlightMs / 20; ++job) {
    drts_wait_next_period();
  }
  IF_MENDED(limit = 1);
  mode = 1;
  limit = 1;
  return unused;
}

int main(void) {
  RUN_THREADS(controller, pilot);
}
