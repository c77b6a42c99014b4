// What every kind of timer shares: a clock, the next expiry and the interval.
#pragma once

#include "posix/time/clocks.h"

namespace drts::posix {

// A clock that drts keeps, in the time that has passed on it since the start.
class Clock {
 public:
  constexpr Clock() = default;

  // Nothing if drts does not keep the clock. A caller that is no running task has a thread clock
  // that stands still at 0.
  static std::optional<Clock> of(const Call& call, clockid_t id);

  bool counts_cpu_time() const { return kind_ != Kind::kWall; }
  VirtualTime epoch() const { return epoch_; }
  VirtualTime elapsed(VirtualTime now) const;

  // The first instant at which it could have reached `elapsed`.
  VirtualTime earliest(VirtualTime elapsed, VirtualTime now) const;

 private:
  enum class Kind : uint8_t { kWall, kProcess, kThread };
  constexpr Clock(Kind kind, VirtualTime epoch, uint32_t task)
      : kind_(kind), epoch_(epoch), task_(task) {}

  Kind kind_ = Kind::kWall;
  VirtualTime epoch_;
  uint32_t task_ = 0;
};

class Countdown {
 public:
  constexpr Countdown() = default;
  explicit Countdown(const Clock& clock) : clock_(clock) {}

  // Returns false, and changes nothing, if the setting is invalid.
  bool set(VirtualTime now, bool absolute, const itimerspec& setting);
  itimerspec get(VirtualTime now) const;

  // How often it has expired since this was last called.
  uint64_t take_expiries(VirtualTime now);

  // The same, for a task whose loop this timer may drive. If so, that gives its job a deadline.
  uint64_t take_expiries_in_loop(VirtualTime now, Thread& taker);

  const Clock& clock() const { return clock_; }
  VirtualTime interval() const { return interval_; }
  bool is_due(VirtualTime now) const { return clock_.elapsed(now) >= due_; }
  bool is_periodic() const { return interval_.value != 0; }

  // When to check it next: for a wall clock, its expiry.
  VirtualTime next(VirtualTime now) const { return clock_.earliest(due_, now); }

 private:
  Clock clock_;
  VirtualTime due_ = VirtualTime::infinite();
  VirtualTime interval_;
  std::optional<uint32_t> last_taker_;  // Since it was set.
};

}  // namespace drts::posix
