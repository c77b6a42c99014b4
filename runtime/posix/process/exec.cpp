// exec. Another program gets back the CPUs that this one had before it was pinned, and its
// interval timers. A replay starts none, since that would run in the live world.
#include <alloca.h>
#include <unistd.h>

#include <cstdarg>

#include "host/export.h"
#include "host/state.h"
#include "io/input.h"
#include "io/replay.h"
#include "platform/cpu.h"
#include "platform/real_function.h"
#include "posix/process/isolation.h"
#include "posix/time/interval_timers.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

using Strings = char* const*;

// A recording ends at an exec that succeeds, and keeps the error of one that fails.
template <typename Exec, typename... Arguments>
int execute(Exec exec, Arguments... arguments) {
  leave_isolation();
  const host::Input input("exec", host::running() != nullptr && host::inputs_have_version(3));
  if (host::running() != nullptr) {
    host::end_replay_if_over("where the program executes another");
  }
  errno = static_cast<int>(-input.result([&] {
    if (sandbox::is_sealed) {
      errno = host::running() != nullptr ? ENOENT : EPERM;
      return -1;
    }
    hand_timers_to_kernel();
    platform::unpin();
    exec(arguments...);
    const int error = errno;
    platform::pin_again();
    take_timers_back();
    errno = error;
    return -1;
  }));
  return -1;
}

// For the calls that take a list of words, which ends with a null.
template <typename Exec>
int exec_list(Exec exec, const char* path, const char* first, va_list rest, bool has_environment) {
  size_t count = 1;
  va_list counted;
  va_copy(counted, rest);
  for (const char* word = first; word != nullptr; word = va_arg(counted, const char*)) {
    ++count;
  }
  va_end(counted);
  auto* const words = static_cast<char**>(alloca(count * sizeof(char*)));
  words[0] = const_cast<char*>(first);
  for (size_t i = 1; i < count; ++i) {
    words[i] = va_arg(rest, char*);
  }
  return execute(exec, path, words, has_environment ? va_arg(rest, Strings) : environ);
}

}  // namespace

DRTS_INTERCEPTOR int execve(const char* path, Strings words, Strings environment) noexcept {
  return execute(DRTS_REAL(execve), path, words, environment);
}

DRTS_INTERCEPTOR int execv(const char* path, Strings words) noexcept {
  return execute(DRTS_REAL(execv), path, words);
}

DRTS_INTERCEPTOR int execvp(const char* file, Strings words) noexcept {
  return execute(DRTS_REAL(execvp), file, words);
}

DRTS_INTERCEPTOR int execvpe(const char* file, Strings words, Strings environment) noexcept {
  return execute(DRTS_REAL(execvpe), file, words, environment);
}

DRTS_INTERCEPTOR int fexecve(int fd, Strings words, Strings environment) noexcept {
  return execute(DRTS_REAL(fexecve), fd, words, environment);
}

DRTS_INTERCEPTOR int execveat(int folder, const char* path, Strings words, Strings environment,
                              int flags) noexcept {
  return execute(DRTS_REAL(execveat), folder, path, words, environment, flags);
}

#define DRTS_EXEC_LIST(name, exec, has_environment)                                    \
  DRTS_INTERCEPTOR_AS(int, name, const char* path, const char* first, ...) {           \
    va_list rest;                                                                      \
    va_start(rest, first);                                                             \
    const int result = exec_list(DRTS_REAL(exec), path, first, rest, has_environment); \
    va_end(rest);                                                                      \
    return result;                                                                     \
  }

DRTS_EXEC_LIST(execl, execve, false)
DRTS_EXEC_LIST(execle, execve, true)
DRTS_EXEC_LIST(execlp, execvpe, false)

}  // namespace drts::posix
