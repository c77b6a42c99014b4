// A lock cycle ends the run although another task could go on, and names only those in it.
// RUN: %cc %s -o %t
// RUN: %both-clocks --status 86 %t | FileCheck %s
// CHECK: printed before
// CHECK-NEXT: ==drts== ERROR: deadlock at {{[0-9.]+}} ms
#include "testing.h"

static pthread_mutex_t state = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t queue = PTHREAD_MUTEX_INITIALIZER;

static void* control(void* argument) {
  name_task("control");
  pthread_mutex_lock(&state);
  usleep(100);
  // CHECK-NEXT: control (priority 8) waits for mutex 'queue' at {{.*}}.c:[[@LINE+1]]; logger holds
  pthread_mutex_lock(&queue);
  return argument;
}

static void* logger(void* argument) {
  name_task("logger");
  pthread_mutex_lock(&queue);
  // CHECK-NEXT: logger (priority 1) waits for mutex 'state' at {{.*}}.c:[[@LINE+1]]; control holds
  pthread_mutex_lock(&state);
  return argument;
}

// CHECK-NEXT: to repeat:
// CHECK: "ending": "deadlock"
int main(void) {
  puts("printed before");
  start(8, control, NULL);
  start(1, logger, NULL);
  for (;;) {
    usleep(1000);
  }
}
