#pragma once

#include <drts/drts.h>
#include <pthread.h>

static void (*interruption)(void);

static void* interrupt_periodically(void* unused) {
  drts_set_period(DRTS_US(20), 0, DRTS_US(20));
  do {
    interruption();
  } while (drts_wait_next_period() == 0);
  return unused;
}

// Runs `action` every 20 us, in a task that preempts the caller.
static inline void interrupt_with(void (*action)(void)) {
  pthread_t thread;
  interruption = action;
  pthread_create(&thread, NULL, interrupt_periodically, NULL);
  sched_yield();
}
