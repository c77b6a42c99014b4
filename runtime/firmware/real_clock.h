// Real time, in cycles. The runtime owns the real SysTick, and never lets it interrupt.
#pragma once

#include "firmware/cortex_m.h"

namespace drts::firmware {

class RealClock {
 public:
  // Makes it `now`. The counter then wraps a lead() before each further `period`, which wakes a
  // sleeping core in time to prepare the interrupt. It is never set again while the period stays,
  // so it does not drift.
  void start(int64_t now, uint32_t period) {
    constexpr uint32_t kShortest = 2048;
    period_ = period;
    span_ = period >= kShortest && period <= kLongestSpan ? period : kLongestSpan;
    now_ = now;
    left_ = span_ - lead();
    word_at(kSysTickControl) = kCoreClock;
    word_at(kSysTickReload) = left_ - 1;
    word_at(kSysTickValue) = 0;
    word_at(kSysTickControl) = kCoreClock | kEnable;
    while (word_at(kSysTickValue) == 0) {
    }
    word_at(kSysTickReload) = span_ - 1;
  }

  // It must be called between any two wraps.
  [[gnu::noinline]] int64_t read() {
    uint32_t left = word_at(kSysTickValue);
    control_ = word_at(kSysTickControl);
    if ((control_ & kCountFlag) != 0) {
      left = word_at(kSysTickValue);
      left_ += span_;
    }
    left = left != 0 ? left : span_;
    now_ += static_cast<int32_t>(left_ - left);
    left_ = left;
    return now_;
  }

  // These are as of the last read.
  int64_t last() const { return now_; }
  int64_t next_wrap() const { return now_ + left_; }
  // Whether code that drts has not compiled has set SysTick up for itself.
  bool is_taken_over() const { return (control_ & kTickInt) != 0; }

  uint32_t period() const { return period_; }
  uint32_t lead() const { return span_ < 4096 ? span_ / 4 : 1024; }

  // Sleeps until the next wrap or an enabled interrupt. PRIMASK must be set.
  void doze() const {
    word_at(kSysTickControl) = kCoreClock | kEnable | kTickInt;
    if (const uint32_t left = word_at(kSysTickValue); left != 0 && left <= left_) {
      asm volatile("dsb; wfi" ::: "memory");
    }
    word_at(kSysTickControl) = kCoreClock | kEnable;
    word_at(kIcsr) = kClearSysTick;
  }

 private:
  int64_t now_ = 0;
  uint32_t period_ = 0;
  uint32_t span_ = 0;
  uint32_t left_ = 0;
  uint32_t control_ = 0;
};

}  // namespace drts::firmware
