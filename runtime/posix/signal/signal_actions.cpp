// Signal actions.
#include <csignal>

#include "io/outside.h"
#include "platform/real_function.h"
#include "posix/call.h"
#include "signals/actions.h"
#include "signals/queue.h"
#include "signals/stack.h"

namespace drts::posix {
namespace {

// Those for which siginterrupt has turned SA_RESTART off.
constinit host::SignalSet interrupting;

bool is_signal(int signal) {
  return signal > 0 && signal < NSIG;
}

int change_action(const char* name, int signal, const struct sigaction* action,
                  struct sigaction* old) {
  Call call(name);
  if (host::change_signal_action(signal, action, old) != 0) {
    return call.fail(errno);
  }
  if (action != nullptr && call.is_task()) {
    if (host::disposition_of(signal) == host::Disposition::kIgnored) {
      host::signals::discard(signal);
    }
    host::outside::update_listening();
  }
  return 0;
}

sighandler_t change_handler(const char* name, int signal, sighandler_t handler, unsigned flags) {
  if (handler == SIG_ERR || !is_signal(signal)) {
    errno = EINVAL;
    return SIG_ERR;
  }
  struct sigaction action{};
  struct sigaction old{};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(interrupting.has(signal) ? flags & ~SA_RESTART : flags);
  return change_action(name, signal, &action, &old) == 0 ? old.sa_handler : SIG_ERR;
}

}  // namespace

DRTS_INTERCEPTOR int sigaction(int signal, const struct sigaction* action,
                               struct sigaction* old) noexcept {
  return change_action(__func__, signal, action, old);
}

DRTS_INTERCEPTOR sighandler_t signal(int signal, sighandler_t handler) noexcept {
  return change_handler(__func__, signal, handler, SA_RESTART);
}

DRTS_INTERCEPTOR sighandler_t bsd_signal(int signal, sighandler_t handler) noexcept {
  return change_handler(__func__, signal, handler, SA_RESTART);
}

DRTS_INTERCEPTOR sighandler_t sysv_signal(int signal, sighandler_t handler) noexcept {
  return change_handler(__func__, signal, handler, SA_RESETHAND | SA_NODEFER);
}

// What `signal` stands for in strict ISO C.
DRTS_INTERCEPTOR sighandler_t __sysv_signal(int signal, sighandler_t handler) noexcept {
  return sysv_signal(signal, handler);
}

DRTS_INTERCEPTOR int sigaltstack(const stack_t* stack, stack_t* old) noexcept {
  return host::self != nullptr ? host::change_signal_stack(stack, old)
                               : DRTS_REAL(sigaltstack)(stack, old);
}

DRTS_INTERCEPTOR_AS(int, sigignore, int signal) {
  return change_handler("sigignore", signal, SIG_IGN, 0) != SIG_ERR ? 0 : -1;
}

DRTS_INTERCEPTOR_AS(sighandler_t, sigset, int signal, sighandler_t handler) {
  struct sigaction old{};
  if (handler == SIG_HOLD) {
    old.sa_handler = change_action("sigset", signal, nullptr, &old) == 0 ? old.sa_handler : SIG_ERR;
  } else {
    old.sa_handler = change_handler("sigset", signal, handler, 0);
  }
  if (old.sa_handler == SIG_ERR) {
    return SIG_ERR;
  }
  const sigset_t set = host::SignalSet{signal}.to_sigset();
  sigset_t before{};
  sigprocmask(handler == SIG_HOLD ? SIG_BLOCK : SIG_UNBLOCK, &set, &before);
  return host::SignalSet(before).has(signal) ? SIG_HOLD : old.sa_handler;
}

DRTS_INTERCEPTOR_AS(int, siginterrupt, int signal, int interrupts) {
  struct sigaction action{};
  if (host::change_signal_action(signal, nullptr, &action) != 0) {
    return -1;
  }
  const host::SignalSet one{signal};
  interrupting = interrupts != 0 ? interrupting | one : interrupting & ~one;
  action.sa_flags = interrupts != 0 ? action.sa_flags & ~SA_RESTART : action.sa_flags | SA_RESTART;
  return change_action("siginterrupt", signal, &action, nullptr);
}

}  // namespace drts::posix
