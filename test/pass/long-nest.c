// A strip ends in time when one iteration of a nest takes more than 2^32 ticks.
// RUN: echo '{"version": 1, "weights": {"divide": 5000}}' > %t.weights
// DEFINE: %{build} = drts-clang -O2 --drts-weights=%t.weights %s
// RUN: %{build} -o %t -Rpass=drts 2>&1 | FileCheck %s --check-prefix=REMARK
// RUN: %{build} -o %t.off --drts-fast-paths=off
// RUN: DRTS_OPTIONS=clock=virtual %t | FileCheck %s
// RUN: DRTS_OPTIONS=clock=virtual %t.off | FileCheck %s
#include <drts/drts.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>

static unsigned rows_done;
static volatile unsigned divisor = 3;

__attribute__((noinline)) unsigned divide(int rows, int columns, unsigned by) {
  unsigned sum = 0;
  // REMARK: long-nest.c:[[#@LINE+1]]:3: remark: loop has a fast path: it runs without polls
  for (int row = 0; row < rows; row++) {
    for (int column = 0; column < columns; column++) {
      sum += (sum + column) / by;
    }
    rows_done++;
  }
  return sum;
}

// A row takes a little over 5 s.
static void* watch(void* unused) {
  drts_set_period(12000000000, 0, 0);
  for (;;) {
    drts_wait_next_period();
    // CHECK: rows 2
    // CHECK-NEXT: rows 4
    // CHECK-NEXT: rows 7
    printf("rows %u\n", rows_done);
  }
  return unused;
}

int main(void) {
  pthread_t watcher;
  pthread_create(&watcher, NULL, watch, NULL);
  sched_yield();
  printf("sum %u\n", divide(8, 1000000, divisor));
}
