// Periodic tasks that build with plain clang too.
#ifndef DRTS_TEST_BENCH_TUNED_PERIODIC_H_
#define DRTS_TEST_BENCH_TUNED_PERIODIC_H_

#include <pthread.h>
#include <time.h>

#include "../programs/bench.h"

// NOLINTBEGIN(modernize-use-nullptr): C programs include this too.

enum { kNsPerMs = 1000000, kNsPerSecond = 1000000000 };

struct Task {
  const char* name;
  int priority;
  int period_ms;
  void (*job)(void);
  int late;  // Jobs that ended after their deadline. Under drts, that is in virtual time.
  int jobs;
  int64_t start_ns;
  pthread_t thread;
};

static inline int64_t now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * kNsPerSecond + now.tv_nsec;
}

static inline void sleep_until(int64_t ns) {
  const struct timespec until = {(time_t)(ns / kNsPerSecond), (long)(ns % kNsPerSecond)};
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

static inline void* run_jobs(void* argument) {
  struct Task* const task = (struct Task*)argument;
  pthread_setname_np(pthread_self(), task->name);
  struct sched_param parameters;
  parameters.sched_priority = task->priority;
  require(pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters) == 0,
          "SCHED_FIFO needs root, or a real-time priority limit");
  int64_t release = task->start_ns;
  sleep_until(release);
  for (int i = 0; i < task->jobs; i++) {
    task->job();
    release += (int64_t)task->period_ms * kNsPerMs;
    task->late += now_ns() > release;
    sleep_until(release);
  }
  return NULL;
}

// Prints how many jobs were late, and how many there were.
static inline void run_tasks(struct Task* tasks, int count, int duration_ms) {
  const int64_t start_ns = now_ns() + (int64_t)10 * kNsPerMs;
  for (int i = 0; i < count; i++) {
    tasks[i].start_ns = start_ns;
    tasks[i].jobs = duration_ms / tasks[i].period_ms;
    require(pthread_create(&tasks[i].thread, NULL, run_jobs, &tasks[i]) == 0,
            "cannot start a task");
  }
  int late = 0;
  int jobs = 0;
  for (int i = 0; i < count; i++) {
    pthread_join(tasks[i].thread, NULL);
    late += tasks[i].late;
    jobs += tasks[i].jobs;
  }
  printf("%d %d\n", late, jobs);
}

// NOLINTEND(modernize-use-nullptr)

#endif  // DRTS_TEST_BENCH_TUNED_PERIODIC_H_
