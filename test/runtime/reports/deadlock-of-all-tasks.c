// When no task can ever run again, the report says what each one waits for.
// RUN: %cc %s -o %t
// RUN: %both-clocks --status 86 %t | FileCheck %s
// CHECK: ERROR: deadlock
#include <semaphore.h>

#include "testing.h"

static pthread_mutex_t abandoned = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static sem_t ready;

static void* lock(void* argument) {
  // CHECK-DAG: task-2 waits for mutex 'abandoned' at {{.*}}:[[@LINE+1]]; task-1 ended without
  pthread_mutex_lock(&abandoned);
  return argument;
}

static void* await_change(void* argument) {
  pthread_mutex_lock(&mutex);
  // CHECK-DAG: task-3 waits for condition variable 'changed' at {{.*}}:[[@LINE+1]]{{$}}
  pthread_cond_wait(&changed, &mutex);
  return argument;
}

static void* await_post(void* argument) {
  // CHECK-DAG: task-4 waits for semaphore 'ready' at {{.*}}:[[@LINE+1]]{{$}}
  sem_wait(&ready);
  return argument;
}

static void* sleep_for_ever(void* argument) {
  // CHECK-DAG: task-5 sleeps for ever at {{.*}}:[[@LINE+1]]{{$}}
  nanosleep(&(struct timespec){INT64_MAX, 0}, NULL);
  return argument;
}

int main(void) {
  sem_init(&ready, 0, 0);
  join(start(0, lock, NULL));
  start(0, lock, NULL);
  start(0, await_change, NULL);
  start(0, await_post, NULL);
  // CHECK-DAG: main waits for task-5 to end at deadlock-of-all-tasks.c:[[@LINE+1]]
  pthread_join(start(0, sleep_for_ever, NULL), NULL);
}
