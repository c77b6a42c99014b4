// Under a 100 us period with 20 us of work, a b of 40 us leaves a lower task nothing.
// RUN: %cc %s -o %t
// RUN: echo '{"version": 1, "a": 1, "b": 40000}' > %t.json
// RUN: %both-clocks --options model=%t.json %t | FileCheck %s
// CHECK: WARNING: starvation at {{.*}} ms: main got an empty budget 10 times in a row
// CHECK-NEXT: fewer than b + G = 40000 + {{[0-9]+}} ticks
// CHECK-NOT: starvation
// CHECK: "empty_budgets": {{[23][0-9]$}}
//
// RUN: %virtual %t 2>&1 | count 0
#include "testing.h"

static void* periodic(void* argument) {
  EXPECT_OK(drts_set_period(DRTS_US(100), 0, 0));
  for (int job = 0; job < 30; job++) {
    work(DRTS_US(20));
    drts_wait_next_period();
  }
  return argument;
}

int main(void) {
  const pthread_t thread = start(1, periodic, NULL);
  work(DRTS_US(500));
  join(thread);
}
