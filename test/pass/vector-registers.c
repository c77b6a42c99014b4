// A poll saves whole vector registers, although the runtime is built without them.
// REQUIRES: avx2
// RUN: drts-clang -O2 -mavx2 --drts-count=optimized %s -o %t
// RUN: DRTS_OPTIONS=clock=virtual:summary=%t.json %t | FileCheck %s
// RUN: grep -E '^  "preemptions": [1-9][0-9]+,' %t.json
#include <pthread.h>
#include <stdio.h>

typedef long Vector __attribute__((vector_size(32)));
volatile Vector increment = {1, 2, 3, 4};

static void* add_up(void* unused) {
  Vector sum = {0};
  for (int i = 0; i < 5000000; i++) {
    sum += increment;
  }
  // CHECK-COUNT-2: 5000000 10000000 15000000 20000000
  printf("%ld %ld %ld %ld\n", sum[0], sum[1], sum[2], sum[3]);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, add_up, NULL);
  add_up(NULL);
  pthread_join(thread, NULL);
}
