// The sleeps.
#include <threads.h>
#include <unistd.h>

#include "host/incidents.h"
#include "platform/real_function.h"
#include "posix/clocks.h"
#include "posix/wait_scope.h"

namespace drts::posix {
namespace {

// Each of these returns an error number.

int sleep_until(const Call& call, VirtualTime wake_up, timespec* remaining) {
  {
    const WaitScope scope(Thread::Wait::kInterruptible);
    call.scheduler().sleep_until(wake_up);
    call.reschedule();
  }
  if (!call.thread().interrupted.exchange(false)) {
    return 0;
  }
  if (remaining != nullptr) {
    *remaining =
        platform::to_timespec(std::max(wake_up - call.scheduler().now(), VirtualTime{0}).value);
  }
  return EINTR;
}

int sleep_for(const Call& call, const timespec& duration, timespec* remaining) {
  if (duration.tv_sec < 0 || !has_valid_fraction(duration)) {
    return EINVAL;
  }
  if (!call.is_scheduled()) {
    return DRTS_REAL(nanosleep)(&duration, remaining) == 0 ? 0 : errno;
  }
  return sleep_until(call, call.scheduler().now() + VirtualTime{platform::to_nanoseconds(duration)},
                     remaining);
}

// A task that sleeps until one time after another is periodic in all but name, and each wake-up is
// the deadline of the job before it.
int await_release(const Call& call, VirtualTime wake_up) {
  if (call.is_background()) {
    const VirtualTime left = std::max(wake_up - call.now(), VirtualTime{0});
    return sleep_for(call, platform::to_timespec(left.value), nullptr);
  }
  Thread& thread = host::thread_of(call.scheduler().current());
  const std::optional<VirtualTime> last = std::exchange(thread.last_absolute_sleep, wake_up);
  if (!thread.is_periodic() && last && *last < wake_up) {
    host::end_job(thread, wake_up);
  }
  return sleep_until(call, wake_up, nullptr);
}

}  // namespace

DRTS_INTERCEPTOR int clock_nanosleep(clockid_t clock, int flags, const timespec* time,
                                     timespec* remaining) {
  const CancellationPoint cancellation;
  const Call call(__func__, Call::kUnlocked);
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
  return (flags & TIMER_ABSTIME) != 0 ? await_release(call, *wake_up)
                                      : sleep_for(call, *time, remaining);
}

DRTS_INTERCEPTOR int nanosleep(const timespec* duration, timespec* remaining) {
  const CancellationPoint cancellation;
  Call call(__func__, Call::kUnlocked);
  const int error = duration != nullptr ? sleep_for(call, *duration, remaining) : EFAULT;
  return error == 0 ? 0 : call.fail(error);
}

DRTS_INTERCEPTOR int thrd_sleep(const timespec* duration, timespec* remaining) {
  constexpr int kInterrupted = -1;
  constexpr int kFailed = -2;
  const CancellationPoint cancellation;
  const int error = sleep_for(Call(__func__, Call::kUnlocked), *duration, remaining);
  return error == 0 ? 0 : error == EINTR ? kInterrupted : kFailed;
}

DRTS_INTERCEPTOR int usleep(useconds_t microseconds) {
  const CancellationPoint cancellation;
  Call call(__func__, Call::kUnlocked);
  const int error = sleep_for(call, platform::to_timespec(microseconds * kNsPerUs), nullptr);
  return error == 0 ? 0 : call.fail(error);
}

DRTS_INTERCEPTOR unsigned sleep(unsigned seconds) {
  const CancellationPoint cancellation;
  timespec remaining{};
  sleep_for(Call(__func__, Call::kUnlocked), platform::to_timespec(seconds * kNsPerSecond),
            &remaining);
  return static_cast<unsigned>(remaining.tv_sec);
}

}  // namespace drts::posix
