// No machine executes 1,000 ticks in a nanosecond. That is reported, and changes no schedule.
// RUN: %cc %s -o %t
// RUN: echo '{"version": 1, "a": 1000, "b": 0, "tolerance": "1us"}' > %t.json
// RUN: %both-clocks --preempted --options model=%t.json %t | FileCheck %s --check-prefix=VIRTUAL
// VIRTUAL: "overruns": 0
// VIRTUAL: "real_deadline_misses": 0
//
// RUN: env DRTS_OPTIONS=model=%t.json:summary=/dev/stderr:trace=%t.trace %t 2>&1 | FileCheck %s
// CHECK: WARNING: {{[0-9]+}} overruns: real time was up to {{.*}} ms past virtual time
// CHECK: "overruns": {{[1-9]}}
// CHECK: "deadline_misses": 0
// CHECK-NEXT: "real_deadline_misses": {{[1-9]}}
// RUN: drts dump %t.trace | FileCheck %s --check-prefix=TRACE
// TRACE: incident {{.*}} kind=overrun
#include "testing.h"

static void* periodic(void* argument) {
  EXPECT_OK(drts_set_period(100, 0, 0));
  for (int job = 0; job < 10; job++) {
    drts_wait_next_period();
  }
  return argument;
}

int main(void) {
  const pthread_t thread = start(1, periodic, NULL);
  work(1000000);
  join(thread);
}
