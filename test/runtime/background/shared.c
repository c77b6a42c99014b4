// An object that a background task shares with another still works, and the run says that it is not
// repeatable. A wait that no task can end is still a deadlock.
// RUN: %cc %s -o %t
// RUN: for clock in real virtual; do \
// RUN:   for test in uncontended contended condition semaphore join exit; do \
// RUN:     DRTS_OPTIONS=clock=$clock:summary=%t.json %t $test 2>&1 \
// RUN:       | grep 'WARNING: not repeatable.*a background task' && \
// RUN:     grep '"repeatable": false' %t.json || exit; \
// RUN:   done; \
// RUN:   DRTS_OPTIONS=clock=$clock:summary=%t.json %t main && \
// RUN:   grep '"repeatable": true' %t.json && \
// RUN:   %exits 86 env DRTS_OPTIONS=clock=$clock %t deadlock | FileCheck %s && \
// RUN:   %exits 86 env DRTS_OPTIONS=clock=$clock %t alone | FileCheck %s --check-prefix=ALONE || exit; \
// RUN: done
// RUN: %t timed
// RUN: DRTS_OPTIONS=kernel_priority=off %t flag
// CHECK: ERROR: deadlock
// CHECK-NEXT: main waits for task-1 to end
// CHECK-NEXT: task-1 (background) waits for semaphore 'posted' at shared.c
// ALONE: ERROR: deadlock
// ALONE-NEXT: main (background) waits for semaphore
#include <semaphore.h>
#include <stdatomic.h>

#include "testing.h"

enum { kRounds = 300 };

static const char* test;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static sem_t posted;
static volatile int count;
static atomic_int flag;

static int is(const char* name) {
  return strcmp(test, name) == 0;
}

// Each sleeps with the lock held, so that the other finds it taken.
static void add(int rounds) {
  for (int i = 0; i < rounds; i++) {
    EXPECT_OK(pthread_mutex_lock(&lock));
    const int before = count;
    usleep(20);
    count = before + 1;
    EXPECT_OK(pthread_mutex_unlock(&lock));
    usleep(10);
  }
}

static void take_turns(int mine) {
  EXPECT_OK(pthread_mutex_lock(&lock));
  for (int i = 0; i < kRounds; i++) {
    while (count % 2 != mine) {
      EXPECT_OK(pthread_cond_wait(&changed, &lock));
    }
    count = count + 1;
    EXPECT_OK(pthread_cond_broadcast(&changed));
  }
  EXPECT_OK(pthread_mutex_unlock(&lock));
}

static void* sleep_long(void* result) {
  sleep(1000);
  return result;
}

static void* background(void* result) {
  EXPECT_OK(drts_background());
  if (is("uncontended") || is("contended")) {
    add(is("contended") ? kRounds : 1);
  } else if (is("condition")) {
    take_turns(1);
  } else if (is("semaphore") || is("timed")) {
    usleep(1000);
    EXPECT_OK(sem_post(&posted));
  } else if (is("deadlock")) {
    sem_wait(&posted);
  } else if (is("exit")) {
    exit(0);
  }
  flag = 1;
  return result;
}

static void* ten_sleeps(void* result) {
  for (int i = 0; i < 10; i++) {
    usleep(100);
  }
  return result;
}

int main(int argc, char** argv) {
  test = argv[argc - 1];
  EXPECT_OK(sem_init(&posted, 0, 0));
  if (is("main") || is("alone")) {
    const pthread_t thread = start(1, ten_sleeps, argv);
    EXPECT_OK(drts_background());
    EXPECT(join(thread) == argv);
    return is("alone") ? sem_wait(&posted) : 0;
  }
  if (is("join")) {
    start(1, sleep_long, NULL);
  }
  const pthread_t thread = start(1, background, NULL);
  if (is("flag")) {
    while (!flag) {  // It leaves no idle time, and yet must not hang.
    }
  } else if (is("uncontended")) {
    while (!flag) {
      usleep(100);
    }
    add(1);
  } else if (is("contended")) {
    add(kRounds);
  } else if (is("condition")) {
    take_turns(0);
  } else if (is("semaphore")) {
    EXPECT_OK(sem_wait(&posted));
  } else if (is("timed")) {
    // The post ends the wait, at about the virtual time at which it really came.
    const int64_t began = now();
    const struct timespec limit = time_from(CLOCK_REALTIME, DRTS_MS(60000));
    EXPECT_OK(sem_timedwait(&posted, &limit));
    EXPECT_FROM(now() - began, DRTS_US(500), DRTS_MS(50000));
  }
  join(thread);
  EXPECT(count == 2 * kRounds || !(is("contended") || is("condition")));
  _exit(0);
}
