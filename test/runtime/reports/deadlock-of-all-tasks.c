// When no task can ever run again, the report says what each one waits for.
// RUN: %cc %s -o %t
// RUN: %both-clocks --status 86 %t | FileCheck %s
// CHECK: ERROR: deadlock
//
// A wait for a mutex whose owner has ended is one at once, whichever comes first.
// RUN: for order in ends waits; do %both-clocks --status 86 %t $order | FileCheck %s --check-prefix=ORPHAN || exit; done
#include <semaphore.h>

#include "testing.h"

static pthread_mutex_t abandoned = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static sem_t ready;

static void* lock(void* argument) {
  // ORPHAN: task-2 waits for mutex 'abandoned' at {{.*}}:[[@LINE+2]]; task-1 ended without
  // CHECK-DAG: task-1 waits for mutex 'abandoned' at {{.*}}:[[@LINE+1]]; main holds it
  pthread_mutex_lock(&abandoned);
  nanosleep(&(struct timespec){0, 1000000}, NULL);
  return argument;
}

static void* await_change(void* argument) {
  pthread_mutex_lock(&mutex);
  // CHECK-DAG: task-2 waits for condition variable 'changed' at {{.*}}:[[@LINE+1]]{{$}}
  pthread_cond_wait(&changed, &mutex);
  return argument;
}

static void* await_post(void* argument) {
  // CHECK-DAG: task-3 waits for semaphore 'ready' at {{.*}}:[[@LINE+1]]{{$}}
  sem_wait(&ready);
  return argument;
}

static void* sleep_for_ever(void* argument) {
  // CHECK-DAG: task-4 sleeps for ever at {{.*}}:[[@LINE+1]]{{$}}
  nanosleep(&(struct timespec){INT64_MAX, 0}, NULL);
  return argument;
}

int main(int argc, char** argv) {
  if (argc > 1) {
    const pthread_t owner = start(0, lock, NULL);
    if (strcmp(argv[1], "ends") == 0) {
      join(owner);
    }
    start(0, lock, NULL);
    return nanosleep(&(struct timespec){5, 0}, NULL);
  }
  sem_init(&ready, 0, 0);
  pthread_mutex_lock(&abandoned);
  start(0, lock, NULL);
  start(0, await_change, NULL);
  start(0, await_post, NULL);
  // CHECK-DAG: main waits for task-4 to end at deadlock-of-all-tasks.c:[[@LINE+1]]
  pthread_join(start(0, sleep_for_ever, NULL), NULL);
}
