#pragma once

#include <algorithm>
#include <chrono>
#include <utility>

namespace drts::tool {

// A clock for time-outs, to be read at least ten times a second. It leaves out a longer gap, which
// is a stop by Ctrl-Z or the like, and no fault of the program that is being timed.
class AwakeClock {
 public:
  // The time since it was made.
  std::chrono::nanoseconds read() {
    constexpr std::chrono::nanoseconds kLongestGap = std::chrono::milliseconds(200);
    const auto now = std::chrono::steady_clock::now();
    return elapsed_ += std::min(now - std::exchange(last_reading_, now), kLongestGap);
  }

 private:
  std::chrono::steady_clock::time_point last_reading_ = std::chrono::steady_clock::now();
  std::chrono::nanoseconds elapsed_{};
};

}  // namespace drts::tool
