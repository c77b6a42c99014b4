#include "posix/time/countdown.h"

#include "io/replay.h"
#include "observers/loop_deadlines.h"

namespace drts::posix {

std::optional<Clock> Clock::of(const Call& call, clockid_t id) {
  if (const std::optional<VirtualTime> epoch = clock_epoch(id)) {
    return Clock(Kind::kWall, *epoch, 0);
  }
  // A negative id has a bit for "a thread's", and two for the kind, of which the last is a device.
  constexpr clockid_t kOfThread = 4;
  constexpr clockid_t kDevice = 3;
  const bool is_dynamic = id < 0 && (id & kDevice) != kDevice;
  const pid_t owner = is_dynamic ? platform::owner_of_cpu_clock(id) : 0;
  if (id == CLOCK_THREAD_CPUTIME_ID || (is_dynamic && (id & kOfThread) != 0)) {
    const Thread* thread = call.is_scheduled() ? &call.thread() : nullptr;
    if (owner != 0 && thread != nullptr) {
      thread = host::threads.find_by_kernel_id(owner);
    }
    if (thread != nullptr && !thread->is_background()) {
      return Clock(Kind::kThread, {}, thread->id);
    }
    return owner == 0 && !call.is_background() ? std::optional(Clock(Kind::kThread, {}, UINT32_MAX))
                                               : std::nullopt;
  }
  const bool is_own = owner == 0 || owner == host::process_id || owner == host::shown_process_id();
  if ((id == CLOCK_PROCESS_CPUTIME_ID || (is_dynamic && is_own)) && !call.is_background()) {
    return Clock(Kind::kProcess, {}, 0);
  }
  return std::nullopt;
}

VirtualTime Clock::elapsed(VirtualTime now) const {
  if (kind_ == Kind::kThread) {
    const Thread* const thread = task_ != UINT32_MAX ? host::threads.find_by_id(task_) : nullptr;
    return thread != nullptr ? host::scheduler.cpu_time(*thread) : VirtualTime{0};
  }
  return kind_ == Kind::kProcess ? host::scheduler.busy_time() : now;
}

// Each check of a CPU-time clock preempts the running task, and the clock may hardly move between
// two. So they are at least kResolution apart.
VirtualTime Clock::earliest(VirtualTime elapsed, VirtualTime now) const {
  constexpr VirtualTime kResolution{250 * kNsPerUs};
  if (kind_ == Kind::kWall) {
    return elapsed;
  }
  const VirtualTime left = elapsed - this->elapsed(now);
  const int fastest = kind_ == Kind::kProcess ? host::scheduler.cpu_count() : 1;
  return left.value <= 0 ? now : now + std::max(VirtualTime{left.value / fastest}, kResolution);
}

bool Countdown::set(VirtualTime now, bool absolute, const itimerspec& setting) {
  if (!is_duration(setting.it_value) || !is_duration(setting.it_interval)) {
    return false;
  }
  const VirtualTime value{platform::to_nanoseconds(setting.it_value)};
  interval_ = {platform::to_nanoseconds(setting.it_interval)};
  last_taker_.reset();
  due_ = value.value == 0 ? VirtualTime::infinite()
         : absolute       ? value - clock_.epoch()
                          : clock_.elapsed(now) + value;
  return true;
}

itimerspec Countdown::get(VirtualTime now) const {
  Countdown later = *this;
  later.take_expiries(now);
  const VirtualTime left =
      later.due_.is_infinite() ? VirtualTime{0} : later.due_ - clock_.elapsed(now);
  return {platform::to_timespec(interval_.value), platform::to_timespec(left.value)};
}

uint64_t Countdown::take_expiries(VirtualTime now) {
  if (!is_due(now)) {
    return 0;
  }
  if (!is_periodic()) {
    due_ = VirtualTime::infinite();
    return 1;
  }
  const int64_t missed = (clock_.elapsed(now) - due_).value / interval_.value;
  due_ += VirtualTime{missed * interval_.value} + interval_;
  return static_cast<uint64_t>(missed) + 1;
}

uint64_t Countdown::take_expiries_in_loop(VirtualTime now, Thread& taker) {
  const VirtualTime first = due_;
  const uint64_t expiries = take_expiries(now);
  if (expiries != 0 && is_periodic() && !clock_.counts_cpu_time()) {
    const bool repeats = std::exchange(last_taker_, taker.id) == taker.id;
    host::loop_deadlines::take_expiry(taker, {first, interval_, due_, repeats});
  }
  return expiries;
}

}  // namespace drts::posix
