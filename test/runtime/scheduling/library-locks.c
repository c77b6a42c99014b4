// An uncontended lock costs ticks in the program's code and none in a library's, whose locks differ
// by target. A library that spins on one is still preempted.
// RUN: clang -DLIBRARY -c %s -o %t.o && drts-clang -O2 -D_GNU_SOURCE -I%inputs %s %t.o -o %t
// RUN: %both-clocks --preempted %t
#include <pthread.h>

void lock_times(int times);
void spin_until(const volatile int* flag);

#ifdef LIBRARY
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

void lock_times(int times) {
  while (times-- > 0) {
    pthread_mutex_lock(&mutex);
    pthread_mutex_unlock(&mutex);
  }
}

void spin_until(const volatile int* flag) {
  while (!*flag) {
    lock_times(1);
  }
}
#else
#include "testing.h"

static volatile int flag;

static void* set_flag(void* unused) {
  usleep(50);
  flag = 1;
  return unused;
}

static int64_t ticks_for(int times) {
  const uint64_t before = drts_ticks();
  lock_times(times);
  return (int64_t)(drts_ticks() - before);
}

int main(void) {
  EXPECT_EQ(ticks_for(100), ticks_for(0));

  pthread_mutex_t own = PTHREAD_MUTEX_INITIALIZER;
  const uint64_t before = drts_ticks();
  pthread_mutex_lock(&own);
  pthread_mutex_unlock(&own);
  const uint64_t after = drts_ticks();
  EXPECT_EQ(after - before, 3 * (32 + 4));

  const pthread_t thread = start(1, set_flag, NULL);
  spin_until(&flag);
  join(thread);
}
#endif
