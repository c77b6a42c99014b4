// The bus's lock is tested and then set. One thread must stop between the two, and the other in the
// middle of its transfer.
//
// Preemptions: 2
#include <sched.h>
#include <stdatomic.h>

#include "common.h"

static atomic_bool bus_is_taken;
static volatile int selected_chip;

static void take_bus(void) {
#ifdef MENDED
  while (atomic_exchange(&bus_is_taken, 1)) {
    sched_yield();
  }
#else
  while (bus_is_taken) {
    sched_yield();
  }
  bus_is_taken = 1;
#endif
}

static void poll_chip(const char* name, int chip) {
  become(name, 0);
  for (int reading = 0; reading < 4; ++reading) {
    work(210);
    take_bus();
    selected_chip = chip;
    const int answered = selected_chip;
    bus_is_taken = 0;
    assert(answered == chip);
  }
}

static void* barometer(void* unused) {
  poll_chip("barometer", 1);
  return unused;
}

static void* compass(void* unused) {
  poll_chip("compass", 2);
  return unused;
}

int main(void) {
  RUN_THREADS(barometer, compass);
}
