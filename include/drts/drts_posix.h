/* The calls of drts.h on plain POSIX. Include drts.h, not this file. */
#ifndef DRTS_DRTS_H
#error "include <drts/drts.h>, not drts_posix.h"
#elif !defined(DRTS_DRTS_POSIX_H)
#define DRTS_DRTS_POSIX_H

#include <errno.h>
#include <sched.h>
#include <time.h>

#ifndef TIMER_ABSTIME
#error "drts.h needs POSIX clocks: include it first, or compile with -D_POSIX_C_SOURCE=200809L"
#endif

#ifdef __cplusplus
extern "C" {
#endif

struct drts_posix_task {
  int64_t period_ns;
  int64_t deadline_ns;
  int64_t release_ns;
};

/* Weak, so that all of a program's files share one for each thread. */
extern __thread struct drts_posix_task drts_posix_self;
/* NOLINTNEXTLINE(misc-definitions-in-headers) */
__attribute__((weak)) __thread struct drts_posix_task drts_posix_self;

/* A file that is not instrumented may be part of a program that is. Its calls then go to the
 * runtime, by these names. They are null in any other program. */
#ifdef __linux__
__attribute__((weak)) int __drts_set_period(int64_t period_ns, int64_t deadline_ns,
                                            int64_t offset_ns);
__attribute__((weak)) int __drts_wait_next_period(void);
__attribute__((weak)) void __drts_phase(const char* name);
__attribute__((weak)) int __drts_background(void);
__attribute__((weak)) uint64_t __drts_ticks(void);
#define DRTS_POSIX_PREFER(function, call) \
  if (function) {                         \
    call;                                 \
  }
#else
#define DRTS_POSIX_PREFER(function, call)
#endif

static inline int64_t drts_posix_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static inline void drts_posix_await_release(void) {
  struct timespec release;
  release.tv_sec = drts_posix_self.release_ns / 1000000000;
  release.tv_nsec = drts_posix_self.release_ns % 1000000000;
  while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &release, &release) == EINTR) {
  }
}

static inline int drts_set_period(int64_t period_ns, int64_t deadline_ns, int64_t offset_ns) {
  DRTS_POSIX_PREFER(__drts_set_period, return __drts_set_period(period_ns, deadline_ns, offset_ns))
  if (period_ns <= 0 || deadline_ns < 0 || offset_ns < 0) {
    return EINVAL;
  }
  drts_posix_self.period_ns = period_ns;
  drts_posix_self.deadline_ns = deadline_ns != 0 ? deadline_ns : period_ns;
  drts_posix_self.release_ns = drts_posix_now() + offset_ns;
  drts_posix_await_release();
  return 0;
}

static inline int drts_wait_next_period(void) {
  int64_t response_ns = 0;
  DRTS_POSIX_PREFER(__drts_wait_next_period, return __drts_wait_next_period())
  response_ns = drts_posix_now() - drts_posix_self.release_ns;
  if (drts_posix_self.period_ns == 0) {
    return EINVAL;
  }
  drts_posix_self.release_ns += drts_posix_self.period_ns;
  drts_posix_await_release();
  return response_ns > drts_posix_self.deadline_ns ? ETIMEDOUT : 0;
}

static inline void drts_phase(const char* name) {
  DRTS_POSIX_PREFER(__drts_phase, __drts_phase(name))
  (void)name;
}

static inline int drts_background(void) {
#ifdef __linux__
  const int idle_policy = 5; /* <sched.h> names SCHED_IDLE only under _GNU_SOURCE. */
  struct sched_param parameters;
  DRTS_POSIX_PREFER(__drts_background, return __drts_background())
  parameters.sched_priority = 0;
  return sched_setscheduler(0, idle_policy, &parameters) == 0 ? 0 : errno;
#else
  return ENOTSUP;
#endif
}

static inline uint64_t drts_ticks(void) {
  DRTS_POSIX_PREFER(__drts_ticks, return __drts_ticks())
  return 0;
}

#undef DRTS_POSIX_PREFER

#ifdef __cplusplus
}
#endif

#endif /* DRTS_DRTS_POSIX_H */
