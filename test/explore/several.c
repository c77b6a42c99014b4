// A search can go on past its first failure, and says what it could not reach.
// RUN: rm -rf %t && mkdir %t && cd %t && drts-clang -O1 -D_GNU_SOURCE -I %S/../Inputs --drts-preempt=access %s -o app
// RUN: %exits 1 %explore --failures 5 --runs 200 -- ./app < /dev/null | FileCheck %s
// CHECK:     Assertion `{{first == second|third == fourth}}'
// CHECK:     task-1 (check)
// CHECK:     To repeat: drts replay failure.drts
// CHECK:     Assertion `{{first == second|third == fourth}}'
// CHECK:     To repeat: drts replay failure.2.drts
// CHECK:     2 distinct failures in
// RUN: { %exits 134 drts replay failure.drts -- ./app; %exits 134 drts replay failure.2.drts -- ./app; } \
// RUN:   | grep Assertion | sort -u | wc -l | grep -x 2
//
// RUN: %explore --runs 30 --until 300ms -- ./app spin < /dev/null | FileCheck %s --check-prefix=REACH
// REACH:      No failure
// REACH:      1 task never ran, in any run: task-2
// RUN: env DRTS_OPTIONS=clock=virtual:until=1s ./app spin 2>&1 | grep 'task-1 made .* jobs up to .* and has waited for a semaphore'
// RUN: %exits 2 drts explore --fail-on-match '(' -- ./app | grep "for option 'fail-on-match'"
#include <assert.h>
#include <semaphore.h>
#include <unistd.h>

#include "testing.h"

static volatile int first, second, third, fourth;
static sem_t rung;

static void* check(void* unused) {
  assert(first == second);
  assert(third == fourth);
  return unused;
}

static void* answer(void* unused) {
  while (sem_wait(&rung) == 0) {
  }
  return unused;
}

static void ring_and_spin(void) {
  pthread_t thread;
  EXPECT_OK(sem_init(&rung, 0, 0));
  EXPECT_OK(pthread_create(&thread, NULL, answer, NULL));
  for (int job = 0; job < 10; job++) {
    usleep(2000);
    EXPECT_OK(sem_post(&rung));
  }
  usleep(2000);
  EXPECT_OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){10}));
  pthread_attr_t ordinary;
  pthread_attr_init(&ordinary);
  pthread_attr_setinheritsched(&ordinary, PTHREAD_EXPLICIT_SCHED);
  EXPECT_OK(pthread_create(&thread, &ordinary, check, NULL));
  for (;;) {
    work(100000);
  }
}

int main(int argc, char** argv) {
  if (argc > 1 && strcmp(argv[1], "spin") == 0) {
    ring_and_spin();
  }
  pthread_t thread;
  EXPECT_OK(pthread_create(&thread, NULL, check, NULL));
  first = 1;
  second = 1;
  third = 1;
  fourth = 1;
  EXPECT_OK(pthread_join(thread, NULL));
}
