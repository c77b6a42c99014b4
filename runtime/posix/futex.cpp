// syscall(SYS_futex), on which libstdc++ builds futures, latches, semaphores and atomic waits.
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <bit>

#include "host/repeatability.h"
#include "platform/real_function.h"
#include "posix/clocks.h"
#include "posix/time32.h"

namespace drts::posix {
namespace {

using Arguments = std::array<long, 6>;

// The system calls that take a 64-bit time_t.
#if __TIMESIZE == 32
constexpr long kFutex64 = SYS_futex_time64;
constexpr std::array kUnmodelled64{SYS_clock_gettime64, SYS_clock_nanosleep_time64};
#else
constexpr long kFutex64 = SYS_futex;
constexpr std::array kUnmodelled64{SYS_clock_gettime, SYS_clock_nanosleep};
#endif

long pass_on(long number, const Arguments& a) {
  return DRTS_REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

TimeOut futex_time_out(const Call& call, int operation, const timespec* time) {
  if ((operation & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET || time == nullptr) {
    return time_out_at((operation & FUTEX_CLOCK_REALTIME) != 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC,
                       time);
  }
  if (time->tv_sec < 0 || !has_valid_fraction(*time)) {
    return std::nullopt;
  }
  return call.now() + VirtualTime{platform::to_nanoseconds(*time)};
}

// A bit set is taken to match every waiter, which at worst wakes one for nothing.
long futex(long number, const Arguments& arguments) {
  const auto* word = std::bit_cast<const uint32_t*>(arguments[0]);
  const auto operation = static_cast<int>(arguments[1]);
  const auto value = static_cast<uint32_t>(arguments[2]);
  const int command = operation & FUTEX_CMD_MASK;
  if (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET) {
    Call call("futex");
    const TimeOut time_out =
        number == kFutex64
            ? futex_time_out(call, operation, std::bit_cast<const timespec*>(arguments[3]))
            : futex_time_out(call, operation,
                             Widened(std::bit_cast<const Timespec32*>(arguments[3])).get());
    if (!time_out || *word != value) {
      return call.fail(time_out ? EAGAIN : EINVAL);
    }
    return call.wait(word, "futex", *time_out) ? 0 : call.fail(ETIMEDOUT);
  }
  if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET) {
    const Call call("futex");
    uint32_t woken = 0;
    while (woken < value && call.wake_one(word)) {
      ++woken;
    }
    return static_cast<long>(woken);
  }
  host::note_outside_input("a futex operation other than wait and wake bypasses the schedule");
  return pass_on(number, arguments);
}

}  // namespace

DRTS_INTERCEPTOR long syscall(long number, ...) noexcept {
  Arguments arguments{};
  va_list list;
  va_start(list, number);
  for (long& argument : arguments) {
    argument = va_arg(list, long);
  }
  va_end(list);
  const std::array futex_calls{long{SYS_futex}, kFutex64};
  if (std::ranges::count(futex_calls, number) != 0 &&
      (host::running != nullptr || host::in_background != nullptr)) {
    return futex(number, arguments);
  }
  constexpr std::array kUnmodelled{SYS_clock_gettime, SYS_clock_nanosleep, SYS_nanosleep,
                                   SYS_gettimeofday,  SYS_getrandom,       SYS_sched_setattr};
  if (std::ranges::count(kUnmodelled, number) + std::ranges::count(kUnmodelled64, number) != 0) {
    host::note_outside_input("a raw system call for time, randomness or scheduling bypasses drts");
  }
  return pass_on(number, arguments);
}

}  // namespace drts::posix
