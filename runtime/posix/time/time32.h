// The times of a program that is compiled for a 32-bit target without _TIME_BITS=64.
#pragma once

#include <cstdint>
#include <ctime>
#include <limits>

// For a call that libc's headers declare twice, and give its twin's symbol only the second time. A
// plain definition would follow the first.
#if __TIMESIZE == 32
#define DRTS_INTERCEPTOR_OR_TWIN(name, twin, ...) DRTS_INTERCEPTOR_AS(int, twin, __VA_ARGS__)
#else
#define DRTS_INTERCEPTOR_OR_TWIN(name, twin, ...) DRTS_INTERCEPTOR_AS(int, name, __VA_ARGS__)
#endif

namespace drts::posix {

struct Timespec32 {
  int32_t seconds;
  int32_t nanoseconds;
};

// The same time as a timespec, or null.
class Widened {
 public:
  explicit Widened(const Timespec32* time) : is_null_(time == nullptr) {
    if (time != nullptr) {
      // The largest time_t means "never", as it does on the other targets.
      const bool is_never = time->seconds == std::numeric_limits<int32_t>::max();
      time_.tv_sec = is_never ? std::numeric_limits<time_t>::max() : time->seconds;
      time_.tv_nsec = time->nanoseconds;
    }
  }

  const timespec* get() const { return is_null_ ? nullptr : &time_; }

 private:
  timespec time_{};
  bool is_null_;
};

}  // namespace drts::posix
