// SysTick, the cycle counter and the declared timers, as the firmware sees them: in virtual time.
#pragma once

#include <algorithm>
#include <utility>

#include "firmware/cortex_m.h"

namespace drts::firmware {

class SysTick {
 public:
  // When it next counts down to 0.
  int64_t next() const { return next_; }
  // When it next wakes a sleeping core.
  int64_t next_interrupt() const { return (control_ & kTickInt) != 0 ? next_ : kNever; }
  // In cycles; 0 while it stands still.
  uint32_t period() const { return next_ != kNever ? (reload_ + 1) * divider_ : 0; }

  uint32_t read(uint32_t address, int64_t now) {
    if (address == kSysTickControl) {
      return std::exchange(control_, control_ & ~kCountFlag);
    }
    return address == kSysTickReload ? reload_ : value(now);
  }

  // Returns whether the count has begun anew.
  bool write(uint32_t address, uint32_t word, int64_t now, uint32_t reference_divider) {
    const bool was_running = next_ != kNever;
    stopped_value_ = value(now);
    if (address == kSysTickControl) {
      control_ = (control_ & kCountFlag) | (word & (kEnable | kTickInt | kCoreClock));
      divider_ = (word & kCoreClock) != 0 ? 1 : reference_divider;
    } else if (address == kSysTickReload) {
      reload_ = word % kLongestSpan;
    } else {
      control_ &= ~kCountFlag;
      stopped_value_ = 0;
    }
    if ((control_ & kEnable) == 0 || (stopped_value_ | reload_) == 0) {
      next_ = kNever;
      return false;
    }
    if (was_running && address != kSysTickValue) {
      return false;
    }
    next_ = now + (stopped_value_ != 0 ? stopped_value_ : reload_ + 1) * divider_;
    return true;
  }

  // For a time at or after next(). Returns whether it interrupts.
  bool expire(int64_t now) {
    control_ |= kCountFlag;
    stopped_value_ = 0;
    while (next_ <= now) {
      next_ = reload_ != 0 ? next_ + period() : kNever;
    }
    return (control_ & kTickInt) != 0;
  }

  // After a sleep, through which it may have counted many periods with no interrupt.
  void count_silently(int64_t now) {
    if ((control_ & kTickInt) == 0 && next_ <= now) {
      next_ += static_cast<uint32_t>(now - next_) / period() * period();
      expire(now);
    }
  }

 private:
  uint32_t value(int64_t now) const {
    if (next_ == kNever) {
      return stopped_value_;
    }
    const uint32_t counts = static_cast<uint32_t>(std::max<int64_t>(next_ - now, 0)) / divider_;
    return counts == reload_ + 1 ? reload_ : counts;
  }

  int64_t next_ = kNever;
  uint32_t control_ = kCoreClock;
  uint32_t reload_ = 0;
  uint32_t stopped_value_ = 0;
  uint32_t divider_ = 1;
};

class CycleCounter {
 public:
  bool is_on() const { return (control_ & 1) != 0; }

  uint32_t read(uint32_t address, int64_t now) const {
    return address == kDwtControl ? control_ : base_ + elapsed(now);
  }

  void write(uint32_t address, uint32_t word, int64_t now) {
    const uint32_t count = address == kDwtCycles ? word : read(kDwtCycles, now);
    control_ = address == kDwtControl ? word : control_;
    base_ = count - elapsed(now);
  }

 private:
  uint32_t elapsed(int64_t now) const { return is_on() ? static_cast<uint32_t>(now) : 0; }

  uint32_t control_ = 0;
  uint32_t base_ = 0;
};

// Each runs while its interrupt is enabled.
class PeriodicTimers {
 public:
  PeriodicTimers() { next_.fill(kNever); }

  int64_t next() const { return *std::ranges::min_element(next_); }

  template <typename IsEnabled>
  void follow(const Settings& settings, int64_t now, IsEnabled is_enabled) {
    for (size_t i = 0; i < next_.size() && settings.timers[i].exception != 0; ++i) {
      if (!is_enabled(settings.timers[i].exception)) {
        next_[i] = kNever;
      } else if (next_[i] == kNever) {
        next_[i] = now + settings.timers[i].cycles;
      }
    }
  }

  template <typename Raise>
  void expire(const Settings& settings, int64_t now, Raise raise) {
    for (size_t i = 0; i < next_.size() && settings.timers[i].exception != 0; ++i) {
      if (next_[i] <= now) {
        raise(settings.timers[i].exception);
      }
      while (next_[i] <= now) {
        next_[i] += settings.timers[i].cycles;
      }
    }
  }

 private:
  std::array<int64_t, std::tuple_size_v<decltype(Settings::timers)>> next_;
};

}  // namespace drts::firmware
