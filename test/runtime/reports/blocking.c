// A copy cannot be preempted, so it delays both tasks whose releases it runs past.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// CHECK-LABEL: "name": "main"
// CHECK: "blocking_ns": 0
// CHECK-LABEL: "name": "task-1"
// CHECK: "blocking_ns": {{4[0-9]{5},}}
// CHECK-LABEL: "name": "task-2"
// CHECK: "blocking_ns": {{4[0-9]{5},}}
// RUN: %virtual:trace=%t.trace %t
// RUN: drts dump %t.trace | FileCheck %s --check-prefix=TRACE
// TRACE: incident {{.*}} task=task-1 kind=blocking late=4
// TRACE: incident {{.*}} task=task-2 kind=blocking late=4
#include "testing.h"

char from[8 << 20];
char to[8 << 20];

static void* nap(void* argument) {
  const int64_t began = now();
  usleep(100);
  EXPECT(now() - began > DRTS_US(500));
  return argument;
}

int main(void) {
  const pthread_t threads[] = {start(1, nap, NULL), start(2, nap, NULL)};
  memcpy(to, from, sizeof to);
  join(threads[0]);
  join(threads[1]);
}
