// What the racy programs share. Each has one bug, which -DMENDED mends, and ends well on its usual
// schedule. Its first comment says how many preemptions the bug needs, and any options for
// the search.
#pragma once

#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <time.h>

#ifdef MENDED
#define IF_MENDED(statement) statement
#else
#define IF_MENDED(statement)
#endif

#define US 1000ULL
#define MS 1000000ULL

static inline uint64_t now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 * MS + now.tv_nsec;
}

static inline void sleep_until(uint64_t ns) {
  const struct timespec time = {(time_t)(ns / (1000 * MS)), (long)(ns % (1000 * MS))};
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

// Names the caller, and makes it SCHED_FIFO unless `priority` is 0. Linux may refuse that.
static inline void become(const char* name, int priority) {
  pthread_setname_np(pthread_self(), name);
  if (priority != 0) {
    const struct sched_param parameters = {.sched_priority = priority};
    pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters);
  }
}

static inline void move_to_cpu(int cpu) {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(cpu, &set);
  pthread_setaffinity_np(pthread_self(), sizeof set, &set);
}

static inline void init_inheriting(pthread_mutex_t* mutex) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
  pthread_mutex_init(mutex, &attributes);
}

typedef void* (*thread_body)(void*);

// Starts a thread for each body in a list that ends in NULL, and waits for them all.
static inline void run_threads(const thread_body* bodies) {
  pthread_t threads[8];
  int count = 0;
  for (; bodies[count] != NULL; ++count) {
    pthread_create(&threads[count], NULL, bodies[count], NULL);
  }
  for (int i = 0; i < count; ++i) {
    pthread_join(threads[i], NULL);
  }
}

#define RUN_THREADS(...) run_threads((const thread_body[]){__VA_ARGS__, NULL})

static inline uint32_t filter(uint32_t* history, uint32_t state, int steps) {
  for (int i = 0; i < steps; ++i) {
    state = state * 1664525 + history[i % 16];
    history[i % 16] = state >> 7;
  }
  return state;
}

// The rest of the program: about `thousands` times 1,000 ticks on the caller's own data.
static inline void work(int thousands) {
  uint32_t history[16] = {1};
  const volatile uint32_t result = filter(history, thousands, thousands * 77);
  (void)result;
}
