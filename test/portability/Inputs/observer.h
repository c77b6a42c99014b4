// The task that preempts main. Its hash covers all that it ever saw, so two runs print the same
// only if every preemption fell between the same two accesses.
//
// The programs use fixed-width types, and hash values rather than padding or pointers, so that they
// take one path on every target.
#pragma once

#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include <drts/drts.h>

// Each program defines this. It passes the shared memory to see(), and then changes some of it.
static void observe(uint32_t job);

static uint64_t seen;
static uint32_t jobs;
static volatile int32_t finished;

static void see(uint64_t value) {
  seen = (seen ^ value ^ (seen >> 29)) * UINT64_C(0x9e3779b97f4a7c15);
}

static void see_real(double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  see(bits);
}

static void* run_observer(void* unused) {
  drts_set_period(DRTS_US(20), 0, 0);
  while (!finished) {
    observe(jobs++);
    drts_wait_next_period();
  }
  return unused;
}

// NOLINTBEGIN(modernize-use-nullptr): this is C too.
static int race(uint32_t (*work)(uint32_t round), uint32_t rounds) {
  pthread_t observer = 0;
  if (pthread_create(&observer, NULL, run_observer, NULL) != 0) {
    return 1;
  }
  sched_yield();  // The observer ranks above main only once it has its period.
  uint32_t result = 0;
  for (uint32_t round = 0; round < rounds; round++) {
    result = result * 31 + work(round);
  }
  finished = 1;
  pthread_join(observer, NULL);
  printf("jobs %" PRIu32 ", seen %016" PRIx64 ", result %08" PRIx32 "\n", jobs, seen, result);
  return 0;
}
// NOLINTEND(modernize-use-nullptr)
