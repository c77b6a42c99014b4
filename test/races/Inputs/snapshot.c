// A reader waits until no write is under way, copies, and tries again if the version has changed.
// It misses a write that begins after its first look and has not ended by its second.
//
// Preemptions: 2
#include <sched.h>
#include <stdatomic.h>

#include "common.h"

static atomic_bool is_writing;
static atomic_int version;
static atomic_int north;
static atomic_int south;

static void* writer(void* unused) {
  become("writer", 0);
  for (int step = 1; step <= 4; ++step) {
    work(190);
    is_writing = 1;
    north = step;
    south = -step;
    ++version;
    is_writing = 0;
  }
  return unused;
}

static int read_balance(void) {
  for (;;) {
    while (is_writing) {
      sched_yield();
    }
    const int seen = version;
    int balance = north;
    balance += south;
#ifdef MENDED
    if (is_writing) {
      continue;
    }
#endif
    if (version == seen) {
      return balance;
    }
  }
}

static void* reader(void* unused) {
  become("reader", 0);
  for (int step = 0; step < 4; ++step) {
    work(160);
    const int balance = read_balance();
    assert(balance == 0);
  }
  return unused;
}

int main(void) {
  RUN_THREADS(writer, reader);
}
