// Finds an interrupt that never stops being pending. A core would stay in its handler for good, but
// drts lets other code run until the next look.
#pragma once

#include <map>

#include "firmware/image.h"

namespace drts::tool::firmware {

class Storms {
 public:
  static constexpr int kArrivals = 1000;

  // A sleep of at most so many real cycles has found an interrupt waiting.
  explicit Storms(int64_t brief_sleep) : brief_sleep_(brief_sleep) {}

  // True once for each IRQ, at the kArrival that makes it a storm.
  bool is_found_by(const fw::Event& event) {
    using Kind = fw::Event::Kind;
    if (event.kind == Kind::kSleep) {
      asleep_at_ = event.real_cycles;
    } else if (event.kind == Kind::kWake && event.real_cycles - asleep_at_ > brief_sleep_) {
      chances_ += 2;  // The sleep, and its end.
    } else if (event.kind == Kind::kWake || (event.kind == Kind::kLook && event.exception == 0)) {
      ++chances_;
    } else if (event.kind == Kind::kEnter) {
      // It was pending for as long as it was masked.
      streaks_[event.exception].chance = chances_;
    } else if (event.kind == Kind::kArrival && event.a >= fw::kFirstIrq) {
      Streak& streak = streaks_[event.a];
      streak.arrivals = chances_ - streak.chance > 1 ? 1 : streak.arrivals + 1;
      streak.chance = chances_;
      return streak.arrivals == kArrivals && !std::exchange(streak.is_found, true);
    }
    return false;
  }

 private:
  struct Streak {
    int64_t chance = 0;
    int64_t arrivals = 0;
    bool is_found = false;
  };

  int64_t brief_sleep_;
  uint32_t asleep_at_ = 0;
  int64_t chances_ = 0;  // For an interrupt to be seen from thread mode. One missed ends a streak.
  std::map<uint32_t, Streak> streaks_;
};

}  // namespace drts::tool::firmware
