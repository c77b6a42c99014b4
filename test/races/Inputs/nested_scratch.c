// Tasks borrow scratch buffers, of which there is one to spare in case a borrower is preempted. But
// there are three priorities, and preemptions nest.
//
// Preemptions: 2
#include <drts/drts.h>
#include <stdatomic.h>

#include "common.h"

#ifdef MENDED
#define BUFFERS 3
#else
#define BUFFERS 2
#endif

static atomic_bool is_borrowed[BUFFERS];
static int scratch[BUFFERS][4];

static void format_report(int value) {
  int buffer = 0;
  while (atomic_exchange(&is_borrowed[buffer], 1)) {
    ++buffer;
    assert(buffer < BUFFERS);
  }
  for (int digit = 0; digit < 4; ++digit, value /= 10) {
    scratch[buffer][digit] = value % 10;
  }
  is_borrowed[buffer] = 0;
}

static void run_task(const char* name, int period_ms, int offset_us, int effort) {
  become(name, 0);
  drts_set_period(DRTS_MS(period_ms), 0, DRTS_US(offset_us));
  for (int job = 0; job < 8 / period_ms; ++job) {
    work(effort);
    format_report(job);
    work(30);
    drts_wait_next_period();
  }
}

static void* rates(void* unused) {
  run_task("rates", 1, 200, 100);
  return unused;
}

static void* attitude(void* unused) {
  run_task("attitude", 2, 900, 200);
  return unused;
}

static void* position(void* unused) {
  run_task("position", 4, 400, 380);
  return unused;
}

int main(void) {
  RUN_THREADS(rates, attitude, position);
}
