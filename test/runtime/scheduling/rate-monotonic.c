// The shorter period preempts the longer, whatever the order of creation, and jobs are released at
// the offset and whole periods after it.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// CHECK: "deadline_misses": 0
// CHECK-LABEL: "name": "slow"
// CHECK-NEXT: "policy": "rate-monotonic"
// CHECK: "period_ns": 4000000
// CHECK: "preemptions": {{[1-9]}}
// CHECK-LABEL: "name": "fast"
// CHECK: "preemptions": 0
#include "testing.h"

static void* slow(void* argument) {
  name_task("slow");
  EXPECT_OK(drts_set_period(DRTS_MS(4), 0, DRTS_US(100)));
  for (int job = 0; job < 2; job++) {
    work(DRTS_MS(2));
    EXPECT_OK(drts_wait_next_period());
  }
  return argument;
}

static void* fast(void* argument) {
  name_task("fast");
  const int64_t first = now() + DRTS_US(250);
  EXPECT_OK(drts_set_period(DRTS_US(500), DRTS_US(150), DRTS_US(250)));
  for (int job = 0; job < 16; job++) {
    EXPECT_FROM(now(), first + job * DRTS_US(500), SLACK);
    work(DRTS_US(100));
    EXPECT_OK(drts_wait_next_period());
  }
  return argument;
}

int main(void) {
  EXPECT_EQ(drts_wait_next_period(), EINVAL);
  EXPECT_EQ(drts_set_period(0, 0, 0), EINVAL);
  EXPECT_EQ(drts_set_period(1, -1, 0), EINVAL);
  EXPECT_EQ(drts_set_period(1, 0, -1), EINVAL);
  const pthread_t threads[] = {start(0, slow, NULL), start(0, fast, NULL)};
  join(threads[0]);
  join(threads[1]);
}
