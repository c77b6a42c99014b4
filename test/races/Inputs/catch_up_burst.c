// The servo loop adds its period to the last release, however late it is. If the calibration holds
// it up for long enough, it catches up with two commands in a row, which the bus cannot take.
//
// Preemptions: 1
#include "common.h"

#define PERIOD (1 * MS)
#define LEAST_GAP (100 * US)

static uint64_t start;
static uint64_t last_command;

static void send_command(void) {
  const uint64_t now = now_ns();
  assert(now - last_command >= LEAST_GAP);
  last_command = now;
}

static void* servo(void* unused) {
  become("servo", 60);
  uint64_t release = start;
  for (int job = 0; job < 10; ++job) {
    sleep_until(release);
    work(20);
    send_command();
    release += PERIOD;
#ifdef MENDED
    while (release < last_command + LEAST_GAP) {
      release += PERIOD;
    }
#endif
  }
  return unused;
}

static void* calibration(void* unused) {
  become("calibration", 70);
  for (int job = 0; job < 2; ++job) {
    sleep_until(start + job * 5 * MS + 200 * US);
    work(1480);
  }
  return unused;
}

int main(void) {
  start = now_ns() + MS;
  RUN_THREADS(servo, calibration);
}
