// A periodic task beside a background one. Each repeat is a period of a millisecond. If the
// environment has BACKGROUND_SLEEPS, the background task does no work.
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>

#include "../programs/bench.h"

enum { kPeriodNs = 1000000, kNsPerSecond = 1000000000, kIdlePolicy = 5, kJobSteps = 100000 };

static atomic_int stop;
static volatile uint32_t sink;

static void work(int steps) {
  uint32_t state = sink;
  for (int i = 0; i < steps; i++) {
    state ^= state >> 7;
    next_random(&state);
  }
  sink = state;
}

static void* run_in_background(void* result) {
  const struct sched_param parameters = {0};
  require(sched_setscheduler(0, kIdlePolicy, &parameters) == 0, "SCHED_IDLE is refused");
  const int sleeps = getenv("BACKGROUND_SLEEPS") != NULL;
  while (!stop) {
    if (sleeps) {
      nanosleep(&(struct timespec){.tv_nsec = 10L * kPeriodNs}, NULL);
    } else {
      work(1000);
    }
  }
  return result;
}

int main(int argc, char** argv) {
  const int periods = repeat_count(argc, argv, 1000);
  pthread_t thread;
  require(pthread_create(&thread, NULL, run_in_background, NULL) == 0, "cannot create a thread");
  const struct sched_param parameters = {.sched_priority = 1};
  require(sched_setscheduler(0, SCHED_FIFO, &parameters) == 0, "SCHED_FIFO is refused");

  struct timespec release;
  clock_gettime(CLOCK_MONOTONIC, &release);
  for (int i = 0; i < periods; i++) {
    release.tv_nsec += kPeriodNs;
    release.tv_sec += release.tv_nsec / kNsPerSecond;
    release.tv_nsec %= kNsPerSecond;
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, NULL);
    work(kJobSteps);
  }
  stop = 1;
  pthread_join(thread, NULL);
  return 0;
}
