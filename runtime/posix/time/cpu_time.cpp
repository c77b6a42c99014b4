// The accounts of CPU time. All of it counts as the user's, and nothing else is counted.
#include <sys/resource.h>
#include <sys/times.h>
#include <unistd.h>

#include "platform/real_function.h"
#include "posix/time/countdown.h"
#include "posix/time/time32.h"
#include "realtime/family.h"

namespace drts::posix {

DRTS_INTERCEPTOR_OR_TWIN(getrusage, __getrusage64, __rusage_who_t who, rusage* usage) {
  Call call("getrusage", Call::kUnlocked);
  if (DRTS_REAL(getrusage)(who, usage) != 0) {
    return call.fail(errno);
  }
  if (call.is_scheduled()) {
    const VirtualTime used = who == RUSAGE_SELF     ? host::scheduler.busy_time()
                             : who == RUSAGE_THREAD ? host::scheduler.cpu_time(call.thread())
                                                    : VirtualTime{0};
    *usage = {};
    usage->ru_utime = to_timeval(platform::to_timespec(used.value));
  }
  return 0;
}

DRTS_INTERCEPTOR clock_t times(tms* result) noexcept {
  const Call call(__func__, Call::kUnlocked);
  if (!call.is_scheduled()) {
    return DRTS_REAL(times)(result);
  }
  host::family::has_read_clock = true;
  const auto count = [](VirtualTime time) {
    return static_cast<clock_t>(time.value / (kNsPerSecond / sysconf(_SC_CLK_TCK)));
  };
  if (result != nullptr) {
    *result = {count(host::scheduler.busy_time()), 0, 0, 0};
  }
  return count(kMonotonicEpoch + call.now());
}

}  // namespace drts::posix
