// After pthread_exit in main the other tasks go on, and the last one runs the exit handlers.
// RUN: %cc %s -o %t
// RUN: %both-clocks --preempted %t | FileCheck %s
// CHECK: joined main
// CHECK-NEXT: exit handler
// CHECK: "ending": "exit"
#include "testing.h"

static pthread_t main_thread;

static void on_ending(void) {
  EXPECT_AFTER(DRTS_US(100), CLOCK_MONOTONIC, usleep(100), 0);
  puts("exit handler");
}

static void* outlive(void* argument) {
  EXPECT(join(main_thread) == &main_thread);
  work(DRTS_US(300));
  puts("joined main");
  return argument;
}

int main(void) {
  main_thread = pthread_self();
  atexit(on_ending);
  start(1, outlive, NULL);
  pthread_detach(start(2, interrupt_often, NULL));
  pthread_exit(&main_thread);
}
