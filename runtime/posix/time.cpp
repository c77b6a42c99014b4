// Reading the clocks.
#include <sys/time.h>

#include "host/repeatability.h"
#include "platform/real_function.h"
#include "posix/clocks.h"

namespace drts::posix {
namespace {

std::optional<VirtualTime> read_clock(const Call& call, clockid_t clock) {
  if (call.is_background() &&
      (clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID)) {
    timespec time{};
    DRTS_REAL(clock_gettime)(clock, &time);
    return VirtualTime{platform::to_nanoseconds(time)};
  }
  if (clock == CLOCK_PROCESS_CPUTIME_ID) {
    return host::scheduler.busy_time();
  }
  if (clock == CLOCK_THREAD_CPUTIME_ID) {
    return call.is_scheduled() ? host::scheduler.cpu_time(call.thread()) : VirtualTime{0};
  }
  const std::optional<VirtualTime> epoch = clock_epoch(clock);
  return epoch ? std::optional(*epoch + call.now()) : std::nullopt;
}

timespec calendar_time(const Call& call) {
  return platform::to_timespec(read_clock(call, CLOCK_REALTIME).value_or(VirtualTime{}).value);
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
  if (!read_clock(call, clock)) {
    return DRTS_REAL(clock_getres)(clock, resolution) == 0 ? 0 : call.fail(errno);
  }
  if (resolution != nullptr) {
    *resolution = {0, 1};
  }
  return 0;
}

DRTS_INTERCEPTOR int gettimeofday(timeval* time, void* zone) noexcept {
  const timespec now = calendar_time(Call(__func__, Call::kUnlocked));
  // glibc declares that it is never null, and yet allows it.
  if (timeval* volatile result = time) {
    *result = {now.tv_sec, static_cast<suseconds_t>(now.tv_nsec / kNsPerUs)};
  }
  if (zone != nullptr) {
    *static_cast<struct timezone*>(zone) = {};
  }
  return 0;
}

DRTS_INTERCEPTOR time_t time(time_t* result) noexcept {
  const time_t now = calendar_time(Call(__func__, Call::kUnlocked)).tv_sec;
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
  *time = calendar_time(call);
  return base;
}

DRTS_INTERCEPTOR clock_t clock() noexcept {
  const Call call(__func__, Call::kUnlocked);
  const VirtualTime used = read_clock(call, CLOCK_PROCESS_CPUTIME_ID).value_or(VirtualTime{});
  return static_cast<clock_t>(used.value / (kNsPerSecond / CLOCKS_PER_SEC));
}

}  // namespace drts::posix
