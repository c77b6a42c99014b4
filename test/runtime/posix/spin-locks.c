// A task that wants a spin lock lets its holder run.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t
#include "testing.h"

static pthread_spinlock_t lock;
static int entered;

static void* enter(void* argument) {
  EXPECT_EQ(pthread_spin_trylock(&lock), EBUSY);
  EXPECT_OK(pthread_spin_lock(&lock));
  entered = 1;
  EXPECT_OK(pthread_spin_unlock(&lock));
  return argument;
}

int main(void) {
  EXPECT_OK(pthread_spin_init(&lock, PTHREAD_PROCESS_PRIVATE));
  EXPECT_OK(pthread_spin_lock(&lock));
  const pthread_t thread = start(1, enter, NULL);
  EXPECT(!entered);
  EXPECT_OK(pthread_spin_unlock(&lock));
  EXPECT(entered);
  join(thread);
}
