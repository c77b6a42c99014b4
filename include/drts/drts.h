/* Periods, phases, background tasks and ticks for C programs.
 *
 * Built with drts-clang, which defines __DRTS__, these calls go to the drts scheduler. Built with
 * any other compiler they run on plain POSIX, with nothing to link, unless drts-clang links the
 * program. */
#ifndef DRTS_DRTS_H
#define DRTS_DRTS_H

#if defined(__STRICT_ANSI__) && !defined(_POSIX_C_SOURCE)
#define _POSIX_C_SOURCE 200809L
#endif

#include <stdint.h>

/* Durations, in the nanoseconds that the calls below take. */
#define DRTS_US(n) ((int64_t)((n) * 1000LL))
#define DRTS_MS(n) ((int64_t)((n) * 1000000LL))

/* Before a function: it counts no ticks and is not preempted, as if it were a library's. What it
 * calls is counted as usual. */
#ifdef __DRTS__
#define DRTS_UNCOUNTED __attribute__((annotate("drts_uncounted")))
#else
#define DRTS_UNCOUNTED
#endif

#ifdef __DRTS__
#define DRTS_API
#else
#define DRTS_API static inline __attribute__((unused))
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Makes the calling thread a periodic task, and returns when its first job is released, offset_ns
 * from now. Each job should end within deadline_ns of its release; 0 means the period. A task with
 * no SCHED_FIFO or SCHED_RR priority is ranked rate monotonic.
 *
 * Returns 0, or EINVAL if the period is not positive or another argument is negative. */
DRTS_API int drts_set_period(int64_t period_ns, int64_t deadline_ns, int64_t offset_ns);

/* Ends the calling task's job, and returns when its next job is released. No release is skipped.
 *
 * Returns 0, ETIMEDOUT if the job missed its deadline, or EINVAL if the task has no period. */
DRTS_API int drts_wait_next_period(void);

/* Tells the scheduler that the calling task is now in this phase of the model, until the next call.
 * NULL or "" is no phase. The first 63 bytes of the name count. */
DRTS_API void drts_phase(const char* name);

/* Makes the calling thread a background task, for good: it counts no ticks, and runs only while no
 * other task does. It should share no lock with them. SCHED_IDLE does the same.
 *
 * Returns 0, or an error number. */
DRTS_API int drts_background(void);

/* The ticks that the calling task has executed; 0 without drts. */
DRTS_API uint64_t drts_ticks(void);

#ifdef __cplusplus
}
#endif

#ifndef __DRTS__
#include "drts_posix.h"
#endif

#undef DRTS_API

#endif /* DRTS_DRTS_H */
