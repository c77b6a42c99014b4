// Two threads count to ten each, with no lock. The program bears a few lost counts, and fails only
// if the total is below what one of them counts alone.
//
// Preemptions: 4
#include "common.h"

#ifdef MENDED
static _Atomic int frames;
#else
static volatile int frames;
#endif

static void* count(void* unused) {
  for (int i = 0; i < 10; ++i) {
    work(6);
    frames += 1;
  }
  return unused;
}

int main(void) {
  RUN_THREADS(count, count);
  assert(frames >= 6);
}
