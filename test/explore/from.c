// With --from, a search leaves the run alone up to then, and says so.
// RUN: drts-clang -O1 -D_GNU_SOURCE --drts-preempt=access %s -o %t
// RUN: %exits 1 %explore -o %t.drts --from 30s -- %t < /dev/null | FileCheck %s --check-prefix=LATE
// LATE: 'late'
// RUN: %explore --runs 200 --from 10s --to 20s -- %t < /dev/null | FileCheck %s --check-prefix=BETWEEN
// BETWEEN: The run was not searched before 10000.000 ms.
// RUN: %exits 2 %explore --from 1h -- %t < /dev/null | grep 'past the end of the run'
#include <assert.h>
#include <pthread.h>
#include <unistd.h>

static int early;
static int late;

static void* count(void* counter) {
  ++*(int*)counter;
  return NULL;
}

static void count_twice(int* counter) {
  pthread_t thread;
  pthread_create(&thread, NULL, count, counter);
  count(counter);
  pthread_join(thread, NULL);
  assert(*counter == 2);
}

int main(void) {
  count_twice(&early);
  for (int i = 0; i < 4000; i++) {
    usleep(10000);
  }
  count_twice(&late);
}
