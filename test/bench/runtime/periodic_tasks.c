// Three periodic tasks share a mutex and preempt each other, and one starts a short-lived thread in
// every job. Each repeat is a millisecond. Prints the threads created and the peak memory in KiB.
#include <pthread.h>
#include <sched.h>
#include <time.h>

#include "../programs/bench.h"
#include "peak_memory.h"

enum { kTasks = 3, kWorkerPriority = 15, kNsPerUs = 1000, kNsPerSecond = 1000000000 };

struct task {
  int priority;
  int period_us;
  void (*job)(void);
};

static int64_t duration_us;
static int threads_created;
static pthread_mutex_t state_mutex = PTHREAD_MUTEX_INITIALIZER;
static uint32_t state;

static pthread_t start_thread(int priority, void* (*body)(void*), void* argument) {
  const struct sched_param parameters = {.sched_priority = priority};
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
  pthread_attr_setschedparam(&attributes, &parameters);
  pthread_t thread;
  require(pthread_create(&thread, &attributes, body, argument) == 0, "cannot create a thread");
  pthread_attr_destroy(&attributes);

  pthread_mutex_lock(&state_mutex);
  threads_created++;
  pthread_mutex_unlock(&state_mutex);
  return thread;
}

static void update_state(int steps) {
  pthread_mutex_lock(&state_mutex);
  for (int i = 0; i < steps; i++) {
    state ^= state >> 7;
    next_random(&state);
  }
  pthread_mutex_unlock(&state_mutex);
}

static void* run_worker(void* argument) {
  update_state(100);
  return argument;
}

static void sample(void) {
  update_state(100);
}

static void dispatch(void) {
  pthread_join(start_thread(kWorkerPriority, run_worker, NULL), NULL);
}

// Outlasts the period of sample(), which preempts it and then finds the mutex locked.
static void plan(void) {
  for (int i = 0; i < 20; i++) {
    update_state(3000);
  }
}

static void* run_task(void* argument) {
  const struct task* task = argument;
  struct timespec release;
  clock_gettime(CLOCK_MONOTONIC, &release);
  for (int64_t elapsed_us = 0; elapsed_us < duration_us; elapsed_us += task->period_us) {
    release.tv_nsec += task->period_us * kNsPerUs;
    release.tv_sec += release.tv_nsec / kNsPerSecond;
    release.tv_nsec %= kNsPerSecond;
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, NULL);
    task->job();
  }
  return NULL;
}

int main(int argc, char** argv) {
  duration_us = repeat_count(argc, argv, 3000) * INT64_C(1000);
  static struct task tasks[kTasks] = {{30, 200, sample}, {20, 1000, dispatch}, {10, 5000, plan}};
  pthread_t threads[kTasks];
  for (int i = 0; i < kTasks; i++) {
    threads[i] = start_thread(tasks[i].priority, run_task, &tasks[i]);
  }
  for (int i = 0; i < kTasks; i++) {
    pthread_join(threads[i], NULL);
  }
  printf("%d %ld\n", threads_created, peak_memory_kib());
  return 0;
}
