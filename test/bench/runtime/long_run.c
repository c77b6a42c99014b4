// Usage: long_run SLOW_THREADS MILLISECONDS
// A control loop at 1 kHz preempts a 100 Hz planner, and shares a mutex with it and with that many
// threads at 1 Hz. Prints the peak memory in KiB after a tenth of the time, and at the end.
#include <drts/drts.h>
#include <pthread.h>

#include "../programs/bench.h"
#include "peak_memory.h"

enum { kMostThreads = 4096, kShortestRunMs = 10 };

struct task {
  int64_t period_ms;
  int64_t offset_us;
  int steps;
};

static int64_t duration_ms;
static pthread_mutex_t state_mutex = PTHREAD_MUTEX_INITIALIZER;
static uint32_t state = 1;

static void* run_task(void* argument) {
  const struct task* task = argument;
  drts_set_period(DRTS_MS(task->period_ms), 0, DRTS_US(task->offset_us));
  // A thread's exit touches new pages of code, so it comes after the last reading.
  for (int64_t elapsed_ms = 0; elapsed_ms < duration_ms + 1000; elapsed_ms += task->period_ms) {
    uint32_t random = (uint32_t)elapsed_ms + 1;
    for (int i = 0; i < task->steps; i++) {
      next_random(&random);
    }
    pthread_mutex_lock(&state_mutex);
    state ^= random;
    pthread_mutex_unlock(&state_mutex);
    drts_wait_next_period();
  }
  return NULL;
}

int main(int argc, char** argv) {
  require(argc == 3, "expected a number of threads and of milliseconds");
  const int count = 2 + atoi(argv[1]);
  duration_ms = atoll(argv[2]);
  require(count >= 2 && count <= kMostThreads && duration_ms >= kShortestRunMs, "out of range");

  // The planner is released just before the control loop.
  static struct task tasks[kMostThreads] = {{1, 0, 50}, {10, 980, 3000}};
  static pthread_t threads[kMostThreads];
  for (int i = 0; i < count; i++) {
    if (i >= 2) {
      tasks[i] = (struct task){1000, INT64_C(1000000) * i / count, 50};
    }
    require(pthread_create(&threads[i], NULL, run_task, &tasks[i]) == 0, "cannot create a thread");
  }
  peak_memory_kib();  // Its own first use of stdio is no growth.
  drts_set_period(DRTS_MS(duration_ms / 10), 0, 0);
  drts_wait_next_period();
  const long early = peak_memory_kib();
  for (int i = 1; i < 10; i++) {
    drts_wait_next_period();
  }
  printf("%ld %ld\n", early, peak_memory_kib());
  for (int i = 0; i < count; i++) {
    pthread_join(threads[i], NULL);
  }
  return 0;
}
