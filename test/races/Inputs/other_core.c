// Two drivers of one priority hand out sequence numbers. Neither can preempt the other, so that is
// safe until they are pinned to different CPUs.
//
// Preemptions: 1
#include <stdatomic.h>

#include "common.h"

enum { kFrames = 30 };

#ifdef MENDED
static atomic_int next_number;
#else
static volatile int next_number;
#endif
static char is_used[2 * kFrames];

static void drive(int cpu, uint64_t offset) {
  move_to_cpu(cpu);
  const uint64_t start = now_ns() + offset;
  for (int frame = 1; frame <= kFrames; ++frame) {
    sleep_until(start + frame * MS);
    work(20);
    const int number = next_number++;
    assert(!is_used[number]);
    is_used[number] = 1;
  }
}

static void* gyro(void* unused) {
  become("gyro", 40);
  drive(0, 0);
  return unused;
}

static void* compass(void* unused) {
  become("compass", 40);
  drive(1, 300 * US);
  return unused;
}

int main(void) {
  RUN_THREADS(gyro, compass);
}
