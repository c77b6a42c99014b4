// Reading the clocks.
#include <sys/time.h>

#include "host/repeatability.h"
#include "observers/loop_deadlines.h"
#include "platform/real_function.h"
#include "posix/time/countdown.h"
#include "realtime/family.h"

namespace drts::posix {
namespace {

std::optional<VirtualTime> read_clock(const Call& call, clockid_t id) {
  const std::optional<Clock> clock = Clock::of(call, id);
  if (!clock) {
    return std::nullopt;
  }
  const VirtualTime elapsed = clock->elapsed(call.now());
  if (call.is_scheduled() && !clock->counts_cpu_time()) {
    host::family::has_read_clock = true;
    host::loop_deadlines::note_reading(call.thread(), elapsed, clock->epoch());
  }
  return clock->epoch() + elapsed;
}

// Rounded down to a multiple of `unit_ns`.
timespec calendar_time(const Call& call, int64_t unit_ns) {
  VirtualTime time = host::calendar_epoch + call.now();
  time.value -= time.value % unit_ns;
  if (call.is_scheduled()) {
    host::family::has_read_clock = true;
    host::loop_deadlines::note_reading(call.thread(), time - host::calendar_epoch,
                                       host::calendar_epoch);
  }
  return platform::to_timespec(time.value);
}

}  // namespace

DRTS_INTERCEPTOR int clock_gettime(clockid_t clock, timespec* time) noexcept {
  Call call(__func__, Call::kUnlocked);
  if (const std::optional<VirtualTime> now = read_clock(call, clock)) {
    *time = platform::to_timespec(now->value);
    return 0;
  }
  if (DRTS_REAL(clock_gettime)(clock, time) != 0) {
    return call.fail(errno);
  }
  host::note_outside_input("clock_gettime read a clock that is not virtual");
  return 0;
}

DRTS_INTERCEPTOR int clock_getres(clockid_t clock, timespec* resolution) noexcept {
  Call call(__func__, Call::kUnlocked);
  if (!Clock::of(call, clock)) {
    return call.pass_on(DRTS_REAL(clock_getres)(clock, resolution));
  }
  if (resolution != nullptr) {
    *resolution = {0, 1};
  }
  return 0;
}

DRTS_INTERCEPTOR int gettimeofday(timeval* time, void* zone) noexcept {
  const timespec now = calendar_time(Call(__func__, Call::kUnlocked), kNsPerUs);
  // glibc declares that it is never null, and yet allows it.
  if (timeval* volatile result = time) {
    *result = to_timeval(now);
  }
  if (zone != nullptr) {
    *static_cast<struct timezone*>(zone) = {};
  }
  return 0;
}

DRTS_INTERCEPTOR time_t time(time_t* result) noexcept {
  const time_t now = calendar_time(Call(__func__, Call::kUnlocked), kNsPerSecond).tv_sec;
  if (result != nullptr) {
    *result = now;
  }
  return now;
}

DRTS_INTERCEPTOR int timespec_get(timespec* time, int base) noexcept {
  const Call call(__func__, Call::kUnlocked);
  if (base != TIME_UTC) {
    return 0;
  }
  *time = calendar_time(call, 1);
  return base;
}

DRTS_INTERCEPTOR clock_t clock() noexcept {
  const Call call(__func__, Call::kUnlocked);
  if (call.is_background()) {
    return DRTS_REAL(clock)();
  }
  return static_cast<clock_t>(host::scheduler.busy_time().value / (kNsPerSecond / CLOCKS_PER_SEC));
}

// The program's idea of the time must not become the machine's.

DRTS_INTERCEPTOR int clock_settime(clockid_t clock, const timespec* time) noexcept {
  Call call("clock_settime", Call::kUnlocked);
  const bool is_settable = clock == CLOCK_REALTIME || clock == CLOCK_PROCESS_CPUTIME_ID ||
                           clock == CLOCK_THREAD_CPUTIME_ID || clock < 0;
  return call.fail(is_settable && is_duration(*time) ? EPERM : EINVAL);
}

DRTS_INTERCEPTOR int settimeofday(const timeval* /*time*/,
                                  const struct timezone* /*zone*/) noexcept {
  return Call("settimeofday", Call::kUnlocked).fail(EPERM);
}

}  // namespace drts::posix
