// A barrier holds every task until the last has come, round after round.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include "testing.h"

static pthread_barrier_t barrier;
static _Atomic int arrivals;
static _Atomic int serial;

static void* meet(void* argument) {
  for (int round = 1; round <= 4; round++) {
    arrivals++;
    const int result = pthread_barrier_wait(&barrier);
    EXPECT(result == 0 || result == PTHREAD_BARRIER_SERIAL_THREAD);
    serial += result != 0;
    EXPECT_FROM(arrivals, 3 * round, 2);
  }
  return argument;
}

int main(void) {
  EXPECT_EQ(pthread_barrier_init(&barrier, NULL, 0), EINVAL);
  EXPECT_OK(pthread_barrier_init(&barrier, NULL, 3));
  const pthread_t first = start(1, meet, NULL);
  const pthread_t second = start(0, meet, NULL);
  EXPECT_EQ(pthread_barrier_destroy(&barrier), EBUSY);
  meet(NULL);

  // A barrier's memory is free for other uses even before the others have run again.
  EXPECT_OK(pthread_barrier_destroy(&barrier));
  memset(&barrier, 0, sizeof barrier);
  join(first);
  join(second);
  EXPECT_EQ(serial, 4);
}
