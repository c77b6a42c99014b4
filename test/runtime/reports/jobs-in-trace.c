// The trace has every job's release, end and deadline, with or without a switch, and tells a wait
// for a mutex from any other.
// RUN: %cc %s -o %t
// RUN: %virtual:trace=%t.trace %t
// RUN: drts dump %t.trace | FileCheck %s
// CHECK: job at={{.*}} task=late {{.*}} due=-
// CHECK-NEXT: task id=1 name=late priority=1 period=100000
// CHECK-NEXT: incident {{.*}} kind=deadline-miss
// CHECK-NEXT: job at={{.*}} task=late ticks={{.*}} released=[[#FIRST:]]
// CHECK-SAME: due=[[#FIRST + 100000]]
// CHECK-NEXT: job at={{.*}} task=late {{.*}} released=[[#FIRST + 100000]] due=[[#FIRST + 200000]]
// CHECK: task=late reason=block {{.*}} for=mutex
// CHECK: task=main reason=block {{.*}} real={{[0-9]+$}}
#include "testing.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void* late(void* argument) {
  name_task("late");
  EXPECT_OK(drts_set_period(DRTS_US(100), 0, 0));
  work(DRTS_US(120));
  EXPECT_EQ(drts_wait_next_period(), ETIMEDOUT);
  EXPECT_OK(drts_wait_next_period());
  EXPECT_OK(pthread_mutex_lock(&lock));
  usleep(10);
  return argument;
}

int main(void) {
  EXPECT_OK(pthread_mutex_lock(&lock));
  const pthread_t thread = start(1, late, NULL);
  usleep(200);
  EXPECT_OK(pthread_mutex_unlock(&lock));
  join(thread);
}
