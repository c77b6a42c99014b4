// The program's clocks, all of which show virtual time.
#pragma once

#include <ctime>

#include "host/call.h"
#include "platform/real_time.h"

namespace drts::posix {

using host::Call;
using host::Thread;

// What a clock shows when the program starts, or nothing if it does not follow virtual time.
constexpr std::optional<VirtualTime> clock_epoch(clockid_t clock) {
  switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_TAI:
      return VirtualTime{1'735'689'600 * kNsPerSecond};  // 2025-01-01 00:00:00 UTC
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_BOOTTIME:
      // Not zero, which programs use for "never", and from which they subtract.
      return VirtualTime{1'000 * kNsPerSecond};
    default:
      return std::nullopt;
  }
}

constexpr bool has_valid_fraction(const timespec& time) {
  return time.tv_nsec >= 0 && time.tv_nsec < kNsPerSecond;
}

// The instant at which `clock` shows `time`. Nothing if either is invalid.
constexpr std::optional<VirtualTime> instant_of(clockid_t clock, const timespec& time) {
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

constexpr TimeOut time_out_at(clockid_t clock, const timespec* time) {
  if (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC) {
    return std::nullopt;
  }
  return time != nullptr ? instant_of(clock, *time) : kNoTimeOut;
}

}  // namespace drts::posix
