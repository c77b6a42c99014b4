// The failsafe reads the clock and then the time of the last frame. If a frame comes in between,
// the unsigned difference wraps, and the aircraft lands for no reason.
//
// Preemptions: 1
#include <stdatomic.h>

#include "common.h"

#define TIME_OUT_US 5000000

static _Atomic uint32_t last_frame_us;

static uint32_t micros(void) {
  return (uint32_t)(now_ns() / US);
}

static void* receiver(void* unused) {
  become("receiver", 80);
  uint64_t release = now_ns();
  for (int frame = 0; frame < 12; ++frame) {
    sleep_until(release += 1 * MS);
    work(60);
    last_frame_us = micros();
  }
  return unused;
}

static void* failsafe(void* unused) {
  become("failsafe", 40);
  uint64_t release = now_ns();
  for (int check = 0; check < 4; ++check) {
    sleep_until(release += 2500 * US);
    work(380);
#ifdef MENDED
    const uint32_t last = last_frame_us;
    const uint32_t silence = micros() - last;
#else
    const uint32_t now = micros();
    const uint32_t silence = now - last_frame_us;
#endif
    assert(silence < TIME_OUT_US);
    work(120);
  }
  return unused;
}

int main(void) {
  last_frame_us = micros();
  RUN_THREADS(receiver, failsafe);
}
