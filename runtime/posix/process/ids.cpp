// Ids and names. A recording keeps them, a replay shows the program those, and an isolated run
// shows it fixed ids. In any other run they are the real ones, by which the user reaches the
// program.
#include <sys/utsname.h>
#include <unistd.h>
#include <cstring>

#include "io/input.h"
#include "io/replay.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "posix/call.h"
#include "posix/files/file_inputs.h"
#include "posix/outside_call.h"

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
  if (thread != nullptr && host::options.isolate.on) {
    return thread->shown_id;
  }
  if (thread == nullptr || !host::has_recording()) {
    return port::own_kernel_id();
  }
  if (thread->shown_id == 0) {
    thread->shown_id = ask<pid_t>(__func__, []() noexcept { return port::own_kernel_id(); });
  }
  return thread->shown_id;
}

DRTS_INTERCEPTOR pid_t getppid() noexcept {
  return host::options.isolate.on ? host::kIsolatedProcessId - 1
                                  : ask(__func__, DRTS_REAL(getppid));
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

DRTS_INTERCEPTOR int uname(utsname* names) noexcept {
  return outside_call(__func__, keeps_files(), fills(names, sizeof *names),
                      [&] { return DRTS_REAL(uname)(names); });
}

DRTS_INTERCEPTOR int gethostname(char* name, size_t room) noexcept {
  const host::Input input(__func__, keeps_files());
  const long size = input.result([&] {
    return DRTS_REAL(gethostname)(name, room) == 0 ? static_cast<long>(strnlen(name, room)) + 1
                                                   : -1;
  });
  input.bytes(name, std::min(static_cast<size_t>(std::max(size, 0L)), room));
  return static_cast<int>(with_errno(std::min(size, 0L)));
}

}  // namespace drts::posix
