// The process's three interval timers, and `alarm`.
#include "posix/time/interval_timers.h"

#include <sys/time.h>
#include <unistd.h>

#include "host/repeatability.h"
#include "platform/real_function.h"
#include "posix/time/signal_timer.h"

namespace drts::posix {
namespace {

constexpr std::array kSignals{SIGALRM, SIGVTALRM, SIGPROF};
constinit std::array<std::optional<SignalTimer>, kSignals.size()> timers;

bool is_set(const std::optional<SignalTimer>& timer) {
  return timer && !timer->is_inherited();
}

// One that was set before an exec has run in the kernel so far.
void adopt(const Call& call, int which, SignalTimer& timer) {
  const itimerval off{};
  itimerval left{};
  DRTS_REAL(setitimer)(static_cast<__itimer_which_t>(which), &off, &left);
  if (timerisset(&left.it_value)) {
    host::note_outside_input("an interval timer from before an exec has run in real time");
    timer.set(call, false, {to_timespec(left.it_interval), to_timespec(left.it_value)});
  }
}

// Null if there is no such timer.
SignalTimer* find(const Call& call, int which) {
  const std::optional<Clock> clock =
      Clock::of(call, which == ITIMER_REAL ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID);
  if (which < 0 || which >= static_cast<int>(timers.size()) || !clock) {
    return nullptr;
  }
  std::optional<SignalTimer>& timer = timers[which];
  if (timer && timer->is_inherited()) {
    timer->stop();
    timer.reset();
  }
  if (!timer) {
    timer.emplace(*clock, host::signals::make_info(kSignals[which], SI_KERNEL),
                  SignalTimer::kAnyTask);
    adopt(call, which, *timer);
  }
  return &*timer;
}

itimerval get(VirtualTime now, const SignalTimer& timer) {
  itimerspec setting = timer.countdown().get(now);
  // One that is about to expire must not read as one that is off.
  if (setting.it_value.tv_sec == 0 && setting.it_value.tv_nsec != 0) {
    setting.it_value.tv_nsec = std::max<long>(setting.it_value.tv_nsec, kNsPerUs);
  }
  return {to_timeval(setting.it_interval), to_timeval(setting.it_value)};
}

// Sets the kernel's timer to setting(timer), for each that the program has used.
template <typename Setting>
void set_in_kernel(Setting setting) {
  for (size_t which = 0; which < timers.size(); ++which) {
    if (const std::optional<SignalTimer>& timer = timers[which]; timer && is_set(timer)) {
      const itimerval value = setting(*timer);
      DRTS_REAL(setitimer)(static_cast<__itimer_which_t>(which), &value, nullptr);
    }
  }
}

}  // namespace

void hand_timers_to_kernel() {
  if (std::ranges::none_of(timers, is_set)) {
    return;
  }
  if (host::running() != nullptr) {
    const Interlude interlude;
    set_in_kernel([](const SignalTimer& timer) { return get(host::scheduler.now(), timer); });
  } else if (const Call call("exec"); call.is_background()) {
    set_in_kernel([&](const SignalTimer& timer) { return get(call.now(), timer); });
  }
}

void take_timers_back() {
  set_in_kernel([](const SignalTimer&) { return itimerval{}; });
}

DRTS_INTERCEPTOR int setitimer(__itimer_which_t which, const itimerval* setting,
                               itimerval* old) noexcept {
  Call call(__func__);
  if (!call.is_task()) {
    return call.pass_on(DRTS_REAL(setitimer)(which, setting, old));
  }
  SignalTimer* const timer = find(call, which);
  if (timer == nullptr) {
    return call.fail(EINVAL);
  }
  const itimerval before = get(call.now(), *timer);
  const itimerval wanted = setting != nullptr ? *setting : itimerval{};
  if (!timer->set(call, false, {to_timespec(wanted.it_interval), to_timespec(wanted.it_value)})) {
    return call.fail(EINVAL);
  }
  if (old != nullptr) {
    *old = before;
  }
  return 0;
}

DRTS_INTERCEPTOR int getitimer(__itimer_which_t which, itimerval* setting) noexcept {
  Call call(__func__);
  if (!call.is_task()) {
    return call.pass_on(DRTS_REAL(getitimer)(which, setting));
  }
  const SignalTimer* const timer = find(call, which);
  if (timer == nullptr) {
    return call.fail(EINVAL);
  }
  *setting = get(call.now(), *timer);
  return 0;
}

DRTS_INTERCEPTOR unsigned alarm(unsigned seconds) noexcept {
  constexpr suseconds_t kHalfSecond = 500'000;
  const itimerval setting{{}, {seconds, 0}};
  itimerval old{};
  setitimer(ITIMER_REAL, &setting, &old);
  const timeval left = old.it_value;
  const bool rounds_up = left.tv_usec >= kHalfSecond || (left.tv_sec == 0 && left.tv_usec != 0);
  return static_cast<unsigned>(left.tv_sec) + (rounds_up ? 1 : 0);
}

DRTS_INTERCEPTOR useconds_t ualarm(useconds_t first, useconds_t interval) noexcept {
  const itimerval setting{{0, static_cast<suseconds_t>(interval)},
                          {0, static_cast<suseconds_t>(first)}};
  itimerval old{};
  if (setitimer(ITIMER_REAL, &setting, &old) != 0) {
    return static_cast<useconds_t>(-1);
  }
  return static_cast<useconds_t>(platform::to_nanoseconds(to_timespec(old.it_value)) / kNsPerUs);
}

}  // namespace drts::posix
