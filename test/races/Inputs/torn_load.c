// The logger copies the latest sample with memcpy while the sampler may replace it. Its twin tries
// again if the sample's number has changed meanwhile.
//
// Preemptions: 1
#include <drts/drts.h>
#include <string.h>

#include "common.h"

enum { kChannels = 16 };

static _Atomic int number;
static int latest[kChannels];
static int logged[kChannels];

static void* sampler(void* unused) {
  become("sampler", 0);
  drts_set_period(DRTS_MS(1), 0, DRTS_US(200));
  for (int job = 1; job <= 12; ++job) {
    for (int i = 0; i < kChannels; ++i) {
      latest[i] = job;
    }
    number = job;
    work(50);
    drts_wait_next_period();
  }
  return unused;
}

static void* logger(void* unused) {
  become("logger", 0);
  drts_set_period(DRTS_MS(4), 0, DRTS_US(300));
  for (int line = 0; line < 3; ++line) {
    work(400);
    drts_wait_next_period();
#ifdef MENDED
    for (int before = -1; before != number;) {
      before = number;
      memcpy(logged, latest, sizeof logged);
    }
#else
    memcpy(logged, latest, sizeof logged);
#endif
    assert(logged[0] == logged[kChannels - 1]);
  }
  return unused;
}

int main(void) {
  RUN_THREADS(sampler, logger);
}
