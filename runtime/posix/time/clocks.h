// The program's clocks, all of which show virtual time.
#pragma once

#include <ctime>

#include "platform/real_time.h"
#include "posix/call.h"

namespace drts::posix {

// Not zero, which programs use for "never", and from which they subtract.
inline constexpr VirtualTime kMonotonicEpoch{1'000 * kNsPerSecond};

// What a clock shows when the program starts, or nothing if it does not follow virtual time.
inline std::optional<VirtualTime> clock_epoch(clockid_t clock) {
  switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_ALARM:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_TAI:
      return host::calendar_epoch;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_BOOTTIME:
    case CLOCK_BOOTTIME_ALARM:
      return kMonotonicEpoch;
    default:
      return std::nullopt;
  }
}

// Linux has no timers on the others.
constexpr bool can_wait_on(clockid_t clock) {
  return clock != CLOCK_MONOTONIC_RAW && clock != CLOCK_MONOTONIC_COARSE &&
         clock != CLOCK_REALTIME_COARSE;
}

constexpr bool has_valid_fraction(const timespec& time) {
  return time.tv_nsec >= 0 && time.tv_nsec < kNsPerSecond;
}

constexpr bool is_duration(const timespec& time) {
  return time.tv_sec >= 0 && has_valid_fraction(time);
}

// An invalid fraction stays one.
constexpr timespec to_timespec(const timeval& time) {
  constexpr suseconds_t kUsPerSecond = kNsPerSecond / kNsPerUs;
  return {time.tv_sec,
          static_cast<long>(std::clamp<int64_t>(time.tv_usec, -1, kUsPerSecond) * kNsPerUs)};
}

constexpr timeval to_timeval(const timespec& time) {
  return {time.tv_sec, static_cast<suseconds_t>(time.tv_nsec / kNsPerUs)};
}

// The instant at which `clock` shows `time`. Nothing if either is invalid.
inline std::optional<VirtualTime> instant_of(clockid_t clock, const timespec& time) {
  const std::optional<VirtualTime> epoch = clock_epoch(clock);
  if (!epoch || !has_valid_fraction(time)) {
    return std::nullopt;
  }
  return std::max(VirtualTime{platform::to_nanoseconds(time)} - *epoch, VirtualTime{0});
}

// The time-out of a blocking call. Nothing stands for an invalid one, which is an error only if the
// call would have to wait.
using TimeOut = std::optional<VirtualTime>;
inline constexpr TimeOut kNoTimeOut = VirtualTime::infinite();

constexpr bool is_wait_clock(clockid_t clock) {
  return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

inline TimeOut time_out_at(clockid_t clock, const timespec* time) {
  if (!is_wait_clock(clock)) {
    return std::nullopt;
  }
  return time != nullptr ? instant_of(clock, *time) : kNoTimeOut;
}

inline TimeOut time_out_after(const Call& call, const timespec* duration) {
  if (duration == nullptr) {
    return kNoTimeOut;
  }
  return is_duration(*duration)
             ? TimeOut(call.now() + VirtualTime{platform::to_nanoseconds(*duration)})
             : std::nullopt;
}

}  // namespace drts::posix
