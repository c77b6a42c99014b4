// A timer that sends a signal.
#pragma once

#include "posix/time/countdown.h"
#include "signals/queue.h"

namespace drts::posix {

// While its signal is pending it does not ring, and counts overruns when that is taken.
class SignalTimer : private core::Alarm, private host::signals::Source {
 public:
  static constexpr uint32_t kAnyTask = UINT32_MAX;

  SignalTimer(const Clock& clock, const siginfo_t& info, uint32_t task);

  // Returns false if the setting is invalid.
  bool set(const Call& call, bool absolute, const itimerspec& setting);
  void stop();

  const Countdown& countdown() const { return countdown_; }
  int overruns() const { return overruns_; }

  // The child of a fork has no timers.
  bool is_inherited() const { return process_ != host::process_id; }

 private:
  static void ring(Alarm& alarm, VirtualTime now);
  static void on_taken(Source& source, siginfo_t& info);

  Countdown countdown_;
  siginfo_t info_;
  uint32_t task_;
  int overruns_ = 0;
  pid_t process_ = host::process_id;
};

// Expiries past the first, as timer_getoverrun gives them.
int to_overruns(uint64_t expiries);

}  // namespace drts::posix
