// A 1 kHz task that takes 4 random bytes a job, over a 100 Hz one, for so many milliseconds.
// Halfway through, the slow one has a job that is too long. With a second argument, it ends by
// killing its process group.
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <time.h>

struct Loop {
  const char* name;
  int priority;
  long period_ms;
  long steps;
};

static long length_ms;
static struct timespec origin;
static volatile unsigned state;

static void* run(void* argument) {
  const struct Loop* const loop = argument;
  pthread_setname_np(pthread_self(), loop->name);
  pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){loop->priority});
  for (long ms = loop->period_ms; ms < length_ms; ms += loop->period_ms) {
    const long long ns = origin.tv_nsec + ms * 1000000LL;
    const struct timespec start = {origin.tv_sec + ns / 1000000000, ns % 1000000000};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &start, NULL);
    unsigned noise = 0;
    if (loop->period_ms == 1 && getrandom(&noise, sizeof noise, 0) != sizeof noise) {
      abort();
    }
    const long steps = loop->period_ms == 10 && ms == length_ms / 2 ? 2000000 : loop->steps;
    for (long step = 0; step < steps; step++) {
      state = state * 3 + noise;
    }
  }
  return NULL;
}

int main(int argc, char** argv) {
  struct Loop loops[] = {{"control", 80, 1, 200}, {"nav", 50, 10, 2000}};
  pthread_t threads[2];
  length_ms = atol(argv[1]);
  clock_gettime(CLOCK_MONOTONIC, &origin);
  for (int i = 0; i < 2; i++) {
    pthread_create(&threads[i], NULL, run, &loops[i]);
  }
  for (int i = 0; i < 2; i++) {
    pthread_join(threads[i], NULL);
  }
  printf("state %u\n", state);
  fflush(stdout);
  if (argc > 2) {
    kill(0, SIGKILL);
  }
  return 0;
}
