#include "host/signals.h"

#include <unistd.h>

#include "host/ending.h"
#include "host/interruptions.h"
#include "host/repeatability.h"
#include "host/state.h"
#include "platform/real_function.h"

namespace drts::host {
namespace {

constexpr std::array kFaults{SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS};
constexpr std::array kOtherFatal{SIGABRT, SIGINT,  SIGTERM, SIGHUP,  SIGQUIT, SIGPIPE,  SIGALRM,
                                 SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ, SIGPROF, SIGVTALRM};

// What the program asked for, where the kernel has one of the handlers below instead.
constinit std::array<struct sigaction, NSIG> actions{};

// Only one task runs at a time, so they can all share it.
alignas(16) constinit std::array<char, size_t{64} << 10> signal_stack{};

bool is_fault(int signal) {
  return std::ranges::count(kFaults, signal) != 0;
}

bool is_watched(int signal) {
  return is_fault(signal) || std::ranges::count(kOtherFatal, signal) != 0;
}

// Whether the running task brought the signal on itself, so that it comes at the same tick each
// time. One that another task sent finds this thread parked, or still on its way out of that.
bool is_synchronous(int signal, const siginfo_t& info) {
  const bool from_kernel = info.si_code > 0;
  return from_kernel ? is_fault(signal) && self == &scheduler.current()
                     : info.si_pid == getpid() && running != nullptr;
}

void on_fatal_signal(int signal, siginfo_t* info, void* /*context*/) {
  if (getpid() == process_id && !is_synchronous(signal, *info)) {
    mark_unrepeatable("a signal ended the run at a time that drts did not choose");
  }
  // The holder of the baton can complete the trace, so it gets a chance to take the signal.
  static constinit std::atomic_flag forwarded;
  const pid_t holder = thread_of(scheduler.current()).kernel_id;
  if (!is_fault(signal) && signal != SIGABRT && getpid() == process_id && holder != gettid() &&
      !forwarded.test_and_set() && tgkill(process_id, holder, signal) == 0) {
    constexpr timespec kPatience{0, 100 * kNsPerMs};
    DRTS_REAL(nanosleep)(&kPatience, nullptr);
  }
  finish_run(trace::Ending::kSignal, signal);
  const struct sigaction by_default{};
  DRTS_REAL(sigaction)(signal, &by_default, nullptr);
  raise(signal);
}

void on_handled_signal(int signal, siginfo_t* info, void* context) {
  const struct sigaction action = actions[signal];
  if (process_id != 0 && !is_synchronous(signal, *info)) {
    const int saved_errno = errno;
    mark_unrepeatable("a signal handler ran at a time that drts did not choose");
    errno = saved_errno;
    if (self != nullptr) {
      note_interruption(*self);
    }
  }
  // The kernel has just put back its own default, which would not finish the run.
  if ((action.sa_flags & SA_RESETHAND) != 0) {
    const struct sigaction by_default{};
    change_signal_action(signal, &by_default, nullptr);
  }
  if ((action.sa_flags & SA_SIGINFO) != 0) {
    action.sa_sigaction(signal, info, context);
  } else {
    action.sa_handler(signal);
  }
}

struct sigaction for_kernel(int signal, struct sigaction action) {
  if (action.sa_handler == SIG_DFL && is_watched(signal) && process_id != 0) {
    action.sa_sigaction = on_fatal_signal;
    action.sa_flags = SA_SIGINFO | (is_fault(signal) ? SA_ONSTACK : 0);
    sigfillset(&action.sa_mask);
  } else if (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN) {
    action.sa_sigaction = on_handled_signal;
    action.sa_flags |= SA_SIGINFO;
  }
  return action;
}

}  // namespace

void watch_fatal_signals() {
  for (int signal = 1; signal < NSIG; ++signal) {
    struct sigaction action{};
    if (is_watched(signal) && change_signal_action(signal, nullptr, &action) == 0 &&
        action.sa_handler == SIG_DFL) {
      change_signal_action(signal, &action, nullptr);
    }
  }
}

bool handles_outside_signals() {
  for (int signal = 1; signal < NSIG; ++signal) {
    const sighandler_t handler = actions[signal].sa_handler;
    if (handler != SIG_DFL && handler != SIG_IGN && !is_fault(signal) && signal != SIGABRT) {
      return true;
    }
  }
  return false;
}

void provide_signal_stack() {
  stack_t stack{};
  if (sigaltstack(nullptr, &stack) == 0 && (stack.ss_flags & SS_DISABLE) != 0) {
    stack = {.ss_sp = signal_stack.data(), .ss_flags = 0, .ss_size = signal_stack.size()};
    sigaltstack(&stack, nullptr);
  }
}

int change_signal_action(int signal, const struct sigaction* action, struct sigaction* old) {
  struct sigaction before{};
  if (DRTS_REAL(sigaction)(signal, nullptr, &before) != 0) {
    return -1;
  }
  if (before.sa_sigaction == on_fatal_signal || before.sa_sigaction == on_handled_signal) {
    before = actions[signal];
  }
  if (action != nullptr) {
    const struct sigaction installed = for_kernel(signal, *action);
    actions[signal] = *action;
    if (DRTS_REAL(sigaction)(signal, &installed, nullptr) != 0) {
      return -1;
    }
  }
  if (old != nullptr) {
    *old = before;
  }
  return 0;
}

}  // namespace drts::host
