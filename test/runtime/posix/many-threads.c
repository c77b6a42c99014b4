// The summary lists the first 1,024 tasks, and later ones run just the same.
// RUN: %cc %s -o %t
// RUN: %both-clocks %t | FileCheck %s
// CHECK: "other_tasks": 377
// CHECK: "id": 1023
// CHECK-NOT: "id"
#include "testing.h"

enum { kTogether = 1100, kInTurn = 300 };

static pthread_barrier_t barrier;
static _Atomic int ran;

static void* run(void* meets) {
  if (meets != NULL) {
    pthread_barrier_wait(meets);
  }
  ran++;
  return NULL;
}

int main(void) {
  static pthread_t threads[kTogether];
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 256 << 10);
  pthread_barrier_init(&barrier, NULL, kTogether);
  for (int i = 0; i < kTogether; i++) {
    EXPECT_OK(pthread_create(&threads[i], &attributes, run, &barrier));
  }
  for (int i = 0; i < kTogether; i++) {
    join(threads[i]);
  }
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  for (int i = 0; i < kInTurn; i++) {
    EXPECT_OK(pthread_create(&threads[0], &attributes, run, NULL));
    sched_yield();
  }
  EXPECT_EQ(ran, kTogether + kInTurn);
}
