// The writer of a ring buffer moves its head in the expression that finds the slot, before it has
// filled it. The reader may take what was there before.
//
// Preemptions: 1
#include <stdatomic.h>

#include "common.h"

#define SLOTS 16
#define WAYPOINTS 9

static int ring[SLOTS];
static atomic_uint head;

static void push(int waypoint) {
#ifdef MENDED
  ring[head % SLOTS] = waypoint;
  ++head;
#else
  int* slot = &ring[head++ % SLOTS];
  *slot = waypoint;
#endif
}

static void* follower(void* unused) {
  become("follower", 70);
  uint64_t release = now_ns();
  unsigned tail = 0;
  for (int job = 0; job < 22; ++job) {
    sleep_until(release += 500 * US);
    for (; tail != head; ++tail) {
      assert(ring[tail % SLOTS] == 1000 + (int)tail);
    }
    work(40);
  }
  return unused;
}

static void* router(void* unused) {
  become("router", 30);
  uint64_t release = now_ns();
  for (int i = 0; i < WAYPOINTS; ++i) {
    if (i % 3 == 0) {
      sleep_until(release += 3 * MS);
    }
    work(310);
    push(1000 + i);
  }
  return unused;
}

int main(void) {
  RUN_THREADS(follower, router);
}
