// Real time, which paces releases and is reported, but never decides the schedule.
#pragma once

#include <pthread.h>

#include <algorithm>
#include <ctime>

#include "drts/format/units.h"

namespace drts::platform {

// Fixes the epoch, from which the functions below count.
void start_real_time();

RealTime real_now();

// From no epoch, so that nothing moves it.
RealTime monotonic_now();

// Moves the epoch, after a wait that took no virtual time.
void set_real_now(RealTime time);

void sleep_until(RealTime time);

// The CPU time that the process has used.
RealTime cpu_time_used();

// The same for a thread that has not ended, since it started.
RealTime cpu_time_of(pthread_t thread);

// Linux puts the id of a thread or a process in that of its CPU-time clock. 0 is the caller's.
constexpr pid_t owner_of_cpu_clock(clockid_t clock) {
  return ~(clock >> 3);
}

// Saturates, as a far time-out is often written with the largest time_t.
constexpr int64_t to_nanoseconds(const timespec& time) {
  constexpr int64_t kLimit = INT64_MAX / kNsPerSecond;
  const int64_t seconds = time.tv_sec;
  if (seconds >= kLimit || seconds <= -kLimit) {
    return seconds > 0 ? INT64_MAX : -INT64_MAX;
  }
  return seconds * kNsPerSecond + time.tv_nsec;
}

constexpr timespec to_timespec(int64_t nanoseconds) {
  return {static_cast<time_t>(nanoseconds / kNsPerSecond),
          static_cast<long>(nanoseconds % kNsPerSecond)};
}

// What the oldest system calls take, on every target. It saturates.
struct KernelTimespec {
  long seconds;
  long nanoseconds;

  explicit constexpr KernelTimespec(RealTime time)
      : seconds(static_cast<long>(std::min<int64_t>(time.value / kNsPerSecond, INT32_MAX))),
        nanoseconds(static_cast<long>(time.value % kNsPerSecond)) {}
};

}  // namespace drts::platform
