// A race is found after the program has touched more memory than the search can watch.
// RUN: drts-clang -O1 -D_GNU_SOURCE -I %inputs --drts-preempt=access %s -o %t
// RUN: %exits 1 %explore --runs 30 --strategy aimed -o %t.drts -- %t < /dev/null | grep "over 'second'"
// RUN: %explore --runs 4 -o %t.drts -- %t alone < /dev/null | grep 'touches too much memory'
#include <assert.h>

#include "testing.h"

static volatile int64_t frame[3 << 20];
static volatile int first, second;

static void* check(void* unused) {
  const struct timespec pause = to_timespec(DRTS_MS(1));
  nanosleep(&pause, NULL);
  assert(first == second);
  return unused;
}

static void* update(void* unused) {
  first = 1;
  second = 1;
  return unused;
}

int main(int argc, char** argv) {
  (void)argv;
  for (size_t i = 0; i < sizeof frame / sizeof frame[0]; ++i) {
    frame[i] = 1;
  }
  if (argc == 1) {
    const pthread_t threads[] = {start(20, check, NULL), start(10, update, NULL)};
    join(threads[0]);
    join(threads[1]);
  }
}
