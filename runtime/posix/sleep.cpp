// The sleeps. None is ever cut short, so none has time remaining.
#include <threads.h>
#include <unistd.h>

#include "host/incidents.h"
#include "platform/real_function.h"
#include "posix/clocks.h"

namespace drts::posix {
namespace {

int sleep_for(const Call& call, const timespec& duration) {
  if (duration.tv_sec < 0 || !has_valid_fraction(duration)) {
    return EINVAL;
  }
  if (!call.is_scheduled()) {
    DRTS_REAL(nanosleep)(&duration, nullptr);
    return 0;
  }
  call.scheduler().sleep_until(call.scheduler().now() +
                               VirtualTime{platform::to_nanoseconds(duration)});
  return 0;
}

// A task that sleeps until one time after another is periodic in all but name, and each wake-up is
// the deadline of the job before it.
void sleep_until(const Call& call, VirtualTime wake_up) {
  core::Scheduler& scheduler = call.scheduler();
  Thread& thread = call.thread();
  const std::optional<VirtualTime> last = std::exchange(thread.last_absolute_sleep, wake_up);
  if (!thread.is_periodic() && last && *last < wake_up) {
    host::end_job(thread, wake_up);
  }
  scheduler.sleep_until(wake_up);
}

}  // namespace

DRTS_INTERCEPTOR int clock_nanosleep(clockid_t clock, int flags, const timespec* time,
                                     timespec* /*remaining*/) {
  const Call call(__func__);
  if (clock == CLOCK_PROCESS_CPUTIME_ID) {
    return ENOTSUP;
  }
  if (time == nullptr) {
    return EFAULT;
  }
  const std::optional<VirtualTime> wake_up = instant_of(clock, *time);
  if (!wake_up || time->tv_sec < 0) {
    return EINVAL;
  }
  if ((flags & TIMER_ABSTIME) == 0) {
    return sleep_for(call, *time);
  }
  sleep_until(call, *wake_up);
  return 0;
}

DRTS_INTERCEPTOR int nanosleep(const timespec* duration, timespec* /*remaining*/) {
  Call call(__func__);
  const int error = duration != nullptr ? sleep_for(call, *duration) : EFAULT;
  return error == 0 ? 0 : call.fail(error);
}

DRTS_INTERCEPTOR int thrd_sleep(const timespec* duration, timespec* /*remaining*/) {
  constexpr int kFailed = -2;  // -1 would mean a signal.
  return sleep_for(Call(__func__), *duration) == 0 ? 0 : kFailed;
}

DRTS_INTERCEPTOR int usleep(useconds_t microseconds) {
  return sleep_for(Call(__func__), platform::to_timespec(microseconds * kNsPerUs));
}

DRTS_INTERCEPTOR unsigned sleep(unsigned seconds) {
  sleep_for(Call(__func__), platform::to_timespec(seconds * kNsPerSecond));
  return 0;
}

}  // namespace drts::posix
