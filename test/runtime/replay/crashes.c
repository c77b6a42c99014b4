// A replay must die where the recorded run did, at any -O level. The arguments are the way to die,
// how long to work before that, and how often to let another task run.
// RUN: %cc -O0 %s -o %t.0 && %cc -O2 %s -o %t.2
// RUN: for way in abort raise fault handled; do \
// RUN:   not --crash %virtual:record=%t.$way %t.0 $way 5000 2 && \
// RUN:   not --crash %virtual:replay=%t.$way:summary=%t.json %t.2 $way 5000 2 && \
// RUN:   grep '"repeatable": true' %t.json && \
// RUN:   not --crash %virtual:replay=%t.$way %t.2 $way 5000 1 2>&1 | FileCheck %s || exit 1; done
// RUN: not --crash %virtual:replay=%t.abort %t.2 abort 4999 2 2>&1 | FileCheck %s
// RUN: not --crash %virtual:replay=%t.raise %t.2 raise 5001 2 2>&1 | FileCheck %s
// CHECK: not repeatable: the replay did not end as the recorded run did
// CHECK: the replay ends in death by signal {{[0-9]+}} in task 0
#include <signal.h>

#include "testing.h"

static int* volatile nowhere;

static void* idle(void* unused) {
  return unused;
}

static void give_up(int signal) {
  (void)signal;
  abort();
}

int main(int argc, char** argv) {
  EXPECT_EQ(argc, 4);
  const char way = argv[1][0];
  if (way == 'h') {
    signal(SIGSEGV, give_up);
  }
  for (int i = atoi(argv[3]); i > 0; i--) {
    pthread_t thread;
    EXPECT_OK(pthread_create(&thread, NULL, idle, NULL) | pthread_join(thread, NULL));
  }
  for (volatile int i = atoi(argv[2]); i > 0; i--) {
  }
  if (way == 'a') {
    abort();
  }
  return way == 'r' ? raise(SIGUSR1) : *nowhere;
}
