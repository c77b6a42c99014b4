// The only place where ticks become time, or time ticks.
#pragma once

#include <algorithm>

#include "drts/format/units.h"

namespace drts::core {

// Virtual time within one slice: now = start + ceil((k + b) / a), after k ticks.
class SliceClock {
 public:
  constexpr SliceClock() = default;
  constexpr SliceClock(VirtualTime start, Wcei wcei)
      : base_(start), rate_(wcei.rate), owed_(wcei.b), b_paid_(wcei.b) {}

  constexpr void charge(Ticks ticks) {
    owed_ += ticks;
    now_ = kUnknown;
  }

  constexpr VirtualTime now() const {
    if (now_ == kUnknown) {
      const Elapsed time = elapsed();
      now_ = base_ + time.whole + VirtualTime{time.remainder != 0 ? 1 : 0};
    }
    return now_;
  }

  // How many more ticks keep now() at or before `instant`. Negative once it is past.
  constexpr Ticks ticks_until(VirtualTime instant) const {
    if (instant.is_infinite()) {
      return Ticks::infinite();
    }
    if (instant < base_) [[unlikely]] {
      return {-1};
    }
    const int64_t span = instant.value - base_.value;
    if (constexpr int64_t kSafe = int64_t{1} << 32; span < kSafe) [[likely]] {
      return Ticks{((span + kUnit) * rate_ - carry_) / kUnit - rate_} - owed_;
    }
    // The carry is less than a nanosecond's worth; adding `rate_` ticks keeps the dividend
    // positive.
    const int64_t fraction = ((span % kUnit + kUnit) * rate_ - carry_) / kUnit - rate_;
    return scaled<Ticks>(span / kUnit, rate_, fraction) - owed_;
  }

  // Goes on under another function. The part of a nanosecond that is left over carries across, and
  // b is paid only as far as it exceeds what this slice has paid.
  constexpr void change(Wcei wcei) {
    const Elapsed time = elapsed();
    base_ += time.whole;
    carry_ = (time.remainder * wcei.rate + rate_ - 1) / rate_;
    rate_ = wcei.rate;
    owed_ = std::max(wcei.b - b_paid_, Ticks{0});
    b_paid_ += owed_;
    now_ = kUnknown;
  }

 private:
  static constexpr int64_t kUnit = Wcei::kRateUnit;
  static constexpr VirtualTime kUnknown{-1};

  // whole + remainder / rate_ nanoseconds.
  struct Elapsed {
    VirtualTime whole;
    int64_t remainder;
  };

  // count * factor + rest, saturating.
  template <typename Result>
  static constexpr Result scaled(int64_t count, int64_t factor, int64_t rest) {
    constexpr int64_t kSafe = int64_t{1} << 32;
    if (count >= kSafe && count > INT64_MAX / factor) {
      return Result::infinite();
    }
    return Result{count * factor} + Result{rest};
  }

  // Divisions are much of what a switch costs. One is enough unless the product could overflow.
  constexpr Elapsed elapsed() const {
    if (constexpr Ticks kSafe{int64_t{1} << 42}; owed_ < kSafe) [[likely]] {
      const int64_t all = owed_.value * kUnit + carry_;
      return {{all / rate_}, all % rate_};
    }
    const int64_t rest = owed_.value % rate_ * kUnit + carry_;
    return {scaled<VirtualTime>(owed_.value / rate_, kUnit, rest / rate_), rest % rate_};
  }

  VirtualTime base_;
  int64_t rate_ = kUnit;
  int64_t carry_ = 0;  // In 1 / kUnit ticks.
  Ticks owed_;         // Since base_, with b.
  Ticks b_paid_;
  mutable VirtualTime now_ = kUnknown;
};

}  // namespace drts::core
