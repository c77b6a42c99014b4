// What the test programs share, in C and C++. Under the default model a tick is a nanosecond.
#pragma once

// NOLINTBEGIN(modernize-use-nullptr)
#include <drts/drts.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// How much later than its time a task may see an event: b, G and the calls on the way.
#define SLACK DRTS_US(20)

#define EXPECT(condition) EXPECT_EQ(!!(condition), 1)
#define EXPECT_OK(call) EXPECT_EQ(call, 0)
#define EXPECT_EQ(actual, expected) EXPECT_FROM(actual, expected, 0)
#define EXPECT_FROM(actual, least, room) expect_from(actual, least, room, #actual, __LINE__)
#define EXPECT_ERRNO(call, error) (errno = 0, EXPECT_EQ(call, -1), EXPECT_EQ(errno, error))

// `call` gives `result` after `duration`, and may name that instant as `limit`, on `clock`.
#define EXPECT_AFTER(duration, clock, call, result)           \
  do {                                                        \
    const int64_t began = now();                              \
    const struct timespec limit = time_from(clock, duration); \
    (void)limit;                                              \
    EXPECT_EQ(call, result);                                  \
    EXPECT_FROM(now() - began, duration, SLACK);              \
  } while (0)

static inline void expect_from(int64_t actual, int64_t least, int64_t room, const char* text,
                               int line) {
  if (actual < least || actual > least + room) {
    // NOLINTNEXTLINE(bugprone-signal-handler): drts runs handlers outside libc.
    fprintf(stderr, "line %d: %s is %lld, expected %lld to %lld\n", line, text, (long long)actual,
            (long long)least, (long long)least + room);
    _exit(1);
  }
}

static inline int64_t read_clock(clockid_t clock) {
  struct timespec time;
  EXPECT_OK(clock_gettime(clock, &time));
  return time.tv_sec * DRTS_MS(1000) + time.tv_nsec;
}

static inline int64_t now(void) {
  return read_clock(CLOCK_MONOTONIC);
}

static inline struct timespec to_timespec(int64_t nanoseconds) {
  const struct timespec time = {(time_t)(nanoseconds / DRTS_MS(1000)),
                                (long)(nanoseconds % DRTS_MS(1000))};
  return time;
}

static inline struct timespec time_from(clockid_t clock, int64_t duration) {
  return to_timespec(read_clock(clock) + duration);
}

// Executes this many ticks and a few hundred more, mostly in a loop with no call.
static inline void work(int64_t ticks) {
  for (const uint64_t end = drts_ticks() + ticks; drts_ticks() < end;) {
    for (volatile int i = 0; i < 50; i = i + 1) {
    }
  }
}

static inline pthread_t start_as(int policy, int priority, void* (*routine)(void*),
                                 void* argument) {
  const struct sched_param parameters = {priority};
  pthread_attr_t attributes;
  pthread_t thread;
  EXPECT_OK(pthread_attr_init(&attributes));
  EXPECT_OK(pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED));
  EXPECT_OK(pthread_attr_setschedpolicy(&attributes, policy));
  EXPECT_OK(pthread_attr_setschedparam(&attributes, &parameters));
  EXPECT_OK(pthread_create(&thread, &attributes, routine, argument));
  EXPECT_OK(pthread_attr_destroy(&attributes));
  return thread;
}

// Starts a SCHED_FIFO task, or with priority 0 an ordinary one.
static inline pthread_t start(int priority, void* (*routine)(void*), void* argument) {
  return start_as(priority != 0 ? SCHED_FIFO : SCHED_OTHER, priority, routine, argument);
}

#ifdef CPU_SET
static inline void pin(pthread_t thread, int cpu) {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(cpu, &set);
  EXPECT_OK(pthread_setaffinity_np(thread, sizeof set, &set));
}
#endif

static inline void* join(pthread_t thread) {
  void* result = NULL;
  EXPECT_OK(pthread_join(thread, &result));
  return result;
}

static inline void name_task(const char* name) {
  EXPECT_OK(pthread_setname_np(pthread_self(), name));
}

// A routine that preempts lower tasks every 50 us, for about a millisecond.
static inline void* interrupt_often(void* argument) {
  for (int i = 0; i < 20; i++) {
    usleep(50);
  }
  return argument;
}
// NOLINTEND(modernize-use-nullptr)
