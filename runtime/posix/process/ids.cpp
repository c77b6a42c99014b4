// Ids. A recording keeps them, and a replay shows the program those. They do not mark a run as not
// repeatable, since most programs only hand them back or print them.
#include <unistd.h>

#include "io/input.h"
#include "io/replay.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/call.h"

namespace drts::posix {
namespace {

template <typename Id>
Id ask(const char* name, Id (*real)() noexcept) {
  return static_cast<Id>(host::Input(name, host::running() != nullptr).result([&] {
    return static_cast<int>(real());
  }));
}

}  // namespace

DRTS_INTERCEPTOR pid_t getpid() noexcept {
  return host::self != nullptr ? host::shown_process_id() : DRTS_REAL(getpid)();
}

DRTS_INTERCEPTOR pid_t gettid() noexcept {
  host::Thread* const thread = host::running();
  if (thread == nullptr || !(host::is_recording() || host::is_replaying())) {
    return port::own_kernel_id();
  }
  if (thread->shown_id == 0) {
    thread->shown_id = ask<pid_t>(__func__, []() noexcept { return port::own_kernel_id(); });
  }
  return thread->shown_id;
}

DRTS_INTERCEPTOR pid_t getppid() noexcept {
  return ask(__func__, DRTS_REAL(getppid));
}

DRTS_INTERCEPTOR uid_t getuid() noexcept {
  return ask(__func__, DRTS_REAL(getuid));
}

DRTS_INTERCEPTOR uid_t geteuid() noexcept {
  return ask(__func__, DRTS_REAL(geteuid));
}

DRTS_INTERCEPTOR gid_t getgid() noexcept {
  return ask(__func__, DRTS_REAL(getgid));
}

DRTS_INTERCEPTOR gid_t getegid() noexcept {
  return ask(__func__, DRTS_REAL(getegid));
}

}  // namespace drts::posix
