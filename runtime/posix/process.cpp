// Signal actions, and the ways out that run no exit handlers.
#include <unistd.h>

#include <cstdlib>

#include "host/call.h"
#include "host/ending.h"
#include "host/signals.h"

namespace drts::posix {
namespace {

sighandler_t change_handler(int signal, sighandler_t handler, unsigned flags) {
  if (handler == SIG_ERR) {
    errno = EINVAL;
    return SIG_ERR;
  }
  struct sigaction action{};
  struct sigaction old{};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(flags);
  return host::change_signal_action(signal, &action, &old) == 0 ? old.sa_handler : SIG_ERR;
}

}  // namespace

DRTS_INTERCEPTOR int sigaction(int signal, const struct sigaction* action,
                               struct sigaction* old) noexcept {
  return host::change_signal_action(signal, action, old);
}

DRTS_INTERCEPTOR sighandler_t signal(int signal, sighandler_t handler) noexcept {
  return change_handler(signal, handler, SA_RESTART);
}

// What `signal` stands for in strict ISO C.
DRTS_INTERCEPTOR sighandler_t __sysv_signal(int signal, sighandler_t handler) noexcept {
  return change_handler(signal, handler, SA_RESETHAND | SA_NODEFER);
}

DRTS_INTERCEPTOR void _exit(int status) {
  host::end_process(trace::Ending::kExit, status & 0xff);
}

DRTS_INTERCEPTOR void _Exit(int status) noexcept {
  host::end_process(trace::Ending::kExit, status & 0xff);
}

}  // namespace drts::posix
