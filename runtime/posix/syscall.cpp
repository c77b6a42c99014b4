// syscall(), which takes a call to drts's model of it if there is one. See system_calls.inc.
#include "posix/syscall.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <bit>
#include <cstdarg>

#include "host/export.h"
#include "host/input_mode.h"
#include "host/repeatability.h"
#include "host/state.h"
#include "io/seeded_random.h"
#include "output/message.h"
#include "posix/fd/pread.h"
#include "posix/files/redirect.h"
#include "posix/process/by_id.h"
#include "posix/process/kernel_thread.h"
#include "posix/sync/futex.h"
#include "sandbox/sandbox.h"

// A program often has a gettid or a sched_setattr of its own, which hides the runtime's and calls
// syscall. So the build gives the runtime's another name. All their arguments are integers or
// pointers, which every supported ABI passes alike.
#define DRTS_ROUTE(name, Result, function)                                                    \
  extern "C" __attribute__((visibility("hidden"))) long drts_own_##function(long, long, long, \
                                                                            long, long, long);
#define DRTS_REPORT(name)
#include "posix/system_calls.inc"

namespace drts::posix {
namespace {

using Arguments = std::array<long, 6>;

// Each of these turns what a kind of wrapper returns into what the system call does.

long from_long(long result, const Arguments& /*arguments*/) {
  return result;
}

long from_int(long result, const Arguments& /*arguments*/) {
  return static_cast<int>(result);
}

long from_error_number(long result, const Arguments& /*arguments*/) {
  return with_errno(-static_cast<int>(result));
}

long from_mask(long result, const Arguments& arguments) {
  return static_cast<int>(result) != 0 ? -1 : std::min<long>(arguments[1], sizeof(cpu_set_t));
}

// Programs do without these on an older kernel. rseq would show the real CPU. The others would
// open files and complete requests unseen, and so are left out of a run that is meant to repeat.
bool is_withheld(long number) {
  static constinit std::atomic_flag has_warned;
  if (number != SYS_io_uring_setup && number != SYS_openat2) {
    return number == SYS_rseq;
  }
  if (!sandbox::is_on &&
      (host::in_background != nullptr || !(host::is_recording() || host::has_seeded_random()))) {
    return false;
  }
  if (number == SYS_io_uring_setup && !has_warned.test_and_set()) {
    output::warning("io_uring would not repeat, so the program is told that Linux lacks it");
  }
  return true;
}

}  // namespace

long own_system_call(long number, const Arguments& a) {
  if (is_futex_call(number)) {
    return futex(number, a);
  }
  if (is_withheld(number)) {
    return with_errno(-ENOSYS);
  }
  switch (number) {
#define DRTS_ROUTE(name, Result, function) \
  case SYS_##name:                         \
    return from_##Result(drts_own_##function(a[0], a[1], a[2], a[3], a[4], a[5]), a);
#define DRTS_REPORT(name)                                                     \
  case SYS_##name:                                                            \
    host::note_outside_input("syscall(SYS_" #name ") bypasses the schedule"); \
    break;
#include "posix/system_calls.inc"
    case SYS_preadv2:
    case SYS_pwritev2:
      // The offset is in two words, of which a 64-bit kernel ignores the second.
      if (a[3] == -1 && (sizeof(long) == 8 || a[4] == -1)) {
        if (const auto moved = move_without_offset(
                number == SYS_pwritev2, static_cast<int>(a[0]), std::bit_cast<const iovec*>(a[1]),
                static_cast<int>(a[2]), static_cast<int>(a[5]))) {
          return *moved;
        }
      }
      break;
    default:
      break;
  }
  before_system_call(number);
  const Words words{a[0], a[1], a[2], a[3], a[4], a[5]};
  if (const auto result = redirect_system_call(number, words)) {
    return *result;
  }
  if (const auto result = system_call_by_id(number, words)) {
    return *result;
  }
  return RawCall(number, words).pass_on();
}

DRTS_INTERCEPTOR long syscall(long number, ...) noexcept {
  Arguments arguments{};
  va_list list;
  va_start(list, number);
  for (long& argument : arguments) {
    argument = va_arg(list, long);
  }
  va_end(list);
  return own_system_call(number, arguments);
}

}  // namespace drts::posix
