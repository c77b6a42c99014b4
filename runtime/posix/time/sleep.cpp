// The sleeps.
#include <threads.h>
#include <unistd.h>

#include "observers/loop_deadlines.h"
#include "platform/real_function.h"
#include "posix/time/countdown.h"

namespace drts::posix {
namespace {

constexpr unsigned kSleeps = Call::kBlocking | Call::kUnlocked;

// Each of these returns an error number.

int interrupt(VirtualTime left, timespec* remaining) {
  if (remaining != nullptr) {
    *remaining = platform::to_timespec(std::max(left, VirtualTime{0}).value);
  }
  return EINTR;
}

int sleep_until(const Call& call, VirtualTime wake_up, timespec* remaining) {
  core::System& scheduler = call.scheduler();
  for (;;) {
    call.thread().timed_out = wake_up <= scheduler.now();
    scheduler.sleep_until(wake_up);
    if (!call.await("time")) {
      return 0;
    }
    if (call.interruption() != Call::Interruption::kNone) {
      return interrupt(wake_up - scheduler.now(), remaining);
    }
  }
}

int sleep_for(const Call& call, const timespec& duration, timespec* remaining) {
  if (!is_duration(duration)) {
    return EINVAL;
  }
  if (!call.is_scheduled()) {
    return DRTS_REAL(nanosleep)(&duration, remaining) == 0 ? 0 : errno;
  }
  const VirtualTime time{platform::to_nanoseconds(duration)};
  host::loop_deadlines::before_sleep_for(call.thread(), time);
  return sleep_until(call, call.scheduler().now() + time, remaining);
}

// All that sleep on CPU-time clocks wake when one of them could be due, and look at their own.
constinit core::Alarm cpu_alarm(
    [](core::Alarm& alarm, VirtualTime) {
      while (host::scheduler.wake_one(&alarm) != nullptr) {
      }
    },
    true);
constinit VirtualTime cpu_alarm_time;

int await_cpu_time(const Call& call, const Clock& clock, VirtualTime goal, timespec* remaining) {
  while (clock.elapsed(call.now()) < goal) {
    if (call.interruption() != Call::Interruption::kNone) {
      return interrupt(goal - clock.elapsed(call.now()), remaining);
    }
    cpu_alarm_time = std::min(clock.earliest(goal, call.now()),
                              cpu_alarm.is_set() ? cpu_alarm_time : VirtualTime::infinite());
    call.scheduler().set_alarm(cpu_alarm, cpu_alarm_time);
    call.wait(&cpu_alarm, "CPU-time clock");
  }
  return 0;
}

int await_release(const Call& call, VirtualTime wake_up) {
  if (call.is_background()) {
    const VirtualTime left = std::max(wake_up - call.now(), VirtualTime{0});
    return sleep_for(call, platform::to_timespec(left.value), nullptr);
  }
  host::loop_deadlines::before_sleep_until(host::thread_of(call.scheduler().current()), wake_up);
  return sleep_until(call, wake_up, nullptr);
}

}  // namespace

DRTS_INTERCEPTOR int clock_nanosleep(clockid_t clock, int flags, const timespec* time,
                                     timespec* remaining) {
  const Call call(__func__, kSleeps);
  const std::optional<Clock> known = Clock::of(call, clock);
  if (!known || clock == CLOCK_THREAD_CPUTIME_ID || !can_wait_on(clock)) {
    return known && !can_wait_on(clock) ? ENOTSUP : EINVAL;
  }
  if (time == nullptr || !is_duration(*time)) {
    return time == nullptr ? EFAULT : EINVAL;
  }
  const VirtualTime value{platform::to_nanoseconds(*time)};
  if (known->counts_cpu_time()) {
    return (flags & TIMER_ABSTIME) != 0
               ? await_cpu_time(call, *known, value, nullptr)
               : await_cpu_time(call, *known, known->elapsed(call.now()) + value, remaining);
  }
  const VirtualTime wake_up = std::max(value - known->epoch(), VirtualTime{0});
  return (flags & TIMER_ABSTIME) != 0 ? await_release(call, wake_up)
                                      : sleep_for(call, *time, remaining);
}

DRTS_INTERCEPTOR int nanosleep(const timespec* duration, timespec* remaining) {
  Call call(__func__, kSleeps);
  const int error = duration != nullptr ? sleep_for(call, *duration, remaining) : EFAULT;
  return call.finish_with(error);
}

DRTS_INTERCEPTOR int thrd_sleep(const timespec* duration, timespec* remaining) {
  constexpr int kInterrupted = -1;
  constexpr int kFailed = -2;
  const int error = sleep_for(Call(__func__, kSleeps), *duration, remaining);
  return error == 0 ? 0 : error == EINTR ? kInterrupted : kFailed;
}

DRTS_INTERCEPTOR int usleep(useconds_t microseconds) {
  Call call(__func__, kSleeps);
  const int error = sleep_for(call, platform::to_timespec(microseconds * kNsPerUs), nullptr);
  return call.finish_with(error);
}

DRTS_INTERCEPTOR unsigned sleep(unsigned seconds) {
  timespec remaining{};
  sleep_for(Call(__func__, kSleeps), platform::to_timespec(seconds * kNsPerSecond), &remaining);
  return static_cast<unsigned>(remaining.tv_sec);
}

}  // namespace drts::posix
