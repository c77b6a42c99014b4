#include "signals/actions.h"

#include <sys/syscall.h>
#include <unistd.h>

#include "host/ending.h"
#include "host/input_mode.h"
#include "host/repeatability.h"
#include "host/state.h"
#include "platform/real_function.h"
#include "platform/system_call.h"
#include "port/linux/threads.h"
#include "signals/deferred.h"
#include "signals/stack.h"

namespace drts::host {
namespace {

constexpr SignalSet kIgnoredByDefault{SIGCHLD, SIGCONT, SIGURG, SIGWINCH};
constexpr SignalSet kStopping{SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU};
// Those whose instruction is executed again when the handler returns.
constexpr SignalSet kRecurringFaults{SIGSEGV, SIGBUS, SIGILL, SIGFPE};
constexpr SignalSet kRaisedWithin =
    platform::kFaults | SignalSet{SIGABRT, SIGPIPE, SIGALRM, SIGVTALRM, SIGPROF};

// What the program asked for, where the kernel has one of the handlers below instead.
constinit std::array<struct sigaction, NSIG> actions{};
constinit SignalSet handled;

// Those that a parked thread has sent on to the running one, which must not take them for its own.
constinit std::array<std::atomic<bool>, NSIG> is_forwarded{};

bool is_fatal_by_default(int signal) {
  return !(kIgnoredByDefault | kStopping).has(signal);
}

bool is_self_sent(const siginfo_t& info) {
  return info.si_code <= 0 && info.si_pid == DRTS_REAL(getpid)();
}

// Whether the running task brought the signal on itself, so that it comes at the same tick each
// time. One that another thread sent finds this one parked, or still on its way out of that.
bool is_synchronous(int signal, const siginfo_t& info) {
  if (info.si_code > 0) {
    return platform::kFaults.has(signal) && caller_has_cpu();
  }
  // libc may find a corrupt heap as it cleans up after a task.
  const bool aborts_on_exit = signal == SIGABRT && caller_has_cpu() && self->is_leaving;
  return is_self_sent(info) && (running_now() != nullptr || aborts_on_exit);
}

// The runtime has written to a broken pipe for the task, and sends it a SIGPIPE of its own.
bool is_for_runtime(int signal, const siginfo_t& info) {
  return signal == SIGPIPE && is_self_sent(info) && running_now() == nullptr &&
         self == &scheduler.current() && !self->is_background();
}

// It writes no thread-local storage.
bool forward_to_carrier(int signal) {
  is_forwarded[signal] = true;
  return platform::system_call(SYS_tgkill, process_id, port::carrier.load()->home, signal) == 0;
}

void die_of(int signal) {
  const struct sigaction by_default{};
  DRTS_REAL(sigaction)(signal, &by_default, nullptr);
  const sigset_t set = SignalSet{signal}.to_sigset();
  DRTS_REAL(pthread_sigmask)(SIG_UNBLOCK, &set, nullptr);
  DRTS_REAL(raise)(signal);
}

void on_fatal_signal(int signal, siginfo_t* info, void* /*context*/) {
  const port::HandlerEntry entry;
  if (entry.task_is_elsewhere()) {
    forward_to_carrier(signal);
    return;
  }
  const bool was_forwarded = is_forwarded[signal].exchange(false);
  if (!was_forwarded && is_for_runtime(signal, *info)) {
    return;
  }
  const bool is_run = DRTS_REAL(getpid)() == process_id;
  const bool is_inner = platform::kFaults.has(signal) || signal == SIGABRT;
  const bool untimely = is_run && (was_forwarded || !is_synchronous(signal, *info));
  if (untimely) {
    stop_being_strict();
    mark_unrepeatable("a signal ended the run at a time that drts did not choose");
  }
  // The running task can complete the trace, so it gets a chance to take the signal.
  if (!is_inner && is_run && !was_forwarded && port::carrier.load()->home != DRTS_REAL(gettid)() &&
      forward_to_carrier(signal)) {
    constexpr timespec kPatience{0, 100 * kNsPerMs};
    DRTS_REAL(nanosleep)(&kPatience, nullptr);
  }
  signals::fault_address = kRecurringFaults.has(signal) ? info->si_addr : nullptr;
  finish_run(trace::Ending::kSignal, signal, untimely);
  if (is_run) {
    port::go_home_from_handler();  // A core dump ties thread-local storage to the kernel thread.
  }
  die_of(signal);
}

void run_handler(int signal, siginfo_t* info, void* context) {
  const struct sigaction action = actions[signal];
  if ((action.sa_flags & SA_RESETHAND) != 0) {
    const struct sigaction by_default{};
    change_signal_action(signal, &by_default, nullptr);
  }
  restore_signal_stack(*static_cast<ucontext_t*>(context));
  const SignalSet itself = (action.sa_flags & SA_NODEFER) == 0 ? SignalSet{signal} : SignalSet{};
  const SignalSet faults = (SignalSet(action.sa_mask) | itself) & platform::kFaults;
  Thread* const thread = running_now();
  SignalSet before;
  if (thread != nullptr) {
    port::go_home_from_handler();
    before = signals::state_of(*thread).blocked;
    signals::set_mask(*thread, signal_mask_of(*thread) | faults);
  } else if (!faults.empty()) {
    const sigset_t set = faults.to_sigset();
    DRTS_REAL(pthread_sigmask)(SIG_BLOCK, &set, nullptr);
  }
  if ((action.sa_flags & SA_SIGINFO) != 0) {
    action.sa_sigaction(signal, info, context);
  } else {
    action.sa_handler(signal);
  }
  if (thread != nullptr) {
    port::go_home();  // The return sets the mask of the kernel thread that makes it.
    signals::set_mask(*thread, before);
  }
}

// Returns true if the handler must run now after all.
bool defer(int signal, siginfo_t* info, const port::Context* receiver) {
  if (self != nullptr && self->is_background() && is_self_sent(*info)) {
    return true;
  }
  // A fault or an abort in a thread that is no running task cannot be put off.
  const bool is_urgent = (platform::kFaults.has(signal) || signal == SIGABRT) &&
                         (info->si_code > 0 || is_self_sent(*info));
  if (is_replaying()) {
    if (signal == SIGINT || signal == SIGTERM) {
      on_fatal_signal(signal, info, nullptr);
    }
    return is_urgent;
  }
  if (!is_urgent && signals::defer(*info, receiver)) {
    return false;
  }
  mark_unrepeatable("a signal handler ran at a time that drts did not choose");
  return true;
}

void on_handled_signal(int signal, siginfo_t* info, void* context) {
  const port::HandlerEntry entry;
  if (entry.task_is_elsewhere()) {
    if (is_replaying() || !signals::defer(*info, entry.receiver())) {
      forward_to_carrier(signal);
    }
    return;
  }
  const bool was_forwarded = is_self_sent(*info) && is_forwarded[signal].exchange(false);
  const siginfo_t* const delivering =
      self != nullptr ? signals::state_of(*self).delivering : nullptr;
  if (delivering != nullptr && delivering->si_signo == signal && is_self_sent(*info)) {
    info = std::exchange(signals::state_of(*self).delivering, nullptr);
  } else if (process_id != 0 && (was_forwarded || !is_synchronous(signal, *info))) {
    const int saved_errno = errno;
    const bool runs_now =
        (was_forwarded || !is_for_runtime(signal, *info)) && defer(signal, info, entry.receiver());
    errno = saved_errno;
    if (!runs_now) {
      return;
    }
  } else if (info->si_code > 0 && self != nullptr && signals::state_of(*self).blocked.has(signal)) {
    on_fatal_signal(signal, info, context);  // As Linux does with a fault that is blocked.
  } else if (info->si_code > 0 && kRecurringFaults.has(signal) &&
             repeat_fault_on_own_stack(*static_cast<ucontext_t*>(context))) {
    return;
  }
  run_handler(signal, info, context);
}

struct sigaction for_kernel(int signal, struct sigaction action) {
  if (action.sa_handler == SIG_DFL && is_fatal_by_default(signal) && process_id != 0) {
    action.sa_sigaction = on_fatal_signal;
    action.sa_flags = SA_SIGINFO | (platform::kFaults.has(signal) ? SA_ONSTACK : 0);
    sigfillset(&action.sa_mask);
  } else if (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN) {
    action.sa_sigaction = on_handled_signal;
    action.sa_flags = static_cast<int>((action.sa_flags | SA_SIGINFO) & ~SA_RESETHAND);
    // run_handler blocks faults where the kernel does not see it.
    action.sa_flags |= platform::kFaults.has(signal) ? SA_NODEFER : 0;
    action.sa_mask = (SignalSet(action.sa_mask) & ~platform::kFaults).to_sigset();
  }
  return action;
}

}  // namespace

void watch_fatal_signals() {
  for (int signal = 1; signal < NSIG; ++signal) {
    struct sigaction& action = actions[signal];
    if (change_signal_action(signal, nullptr, &action) == 0 && action.sa_handler == SIG_DFL &&
        is_fatal_by_default(signal)) {
      change_signal_action(signal, &action, nullptr);
    }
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
      actions[signal] = before;
      return -1;
    }
    handled = installed.sa_sigaction == on_handled_signal ? handled | SignalSet{signal}
                                                          : handled & ~SignalSet{signal};
  }
  if (old != nullptr) {
    *old = before;
  }
  return 0;
}

Disposition disposition_of(int signal) {
  const sighandler_t handler = actions[signal].sa_handler;
  if (handler != SIG_DFL) {
    return handler == SIG_IGN ? Disposition::kIgnored : Disposition::kHandled;
  }
  if (is_fatal_by_default(signal)) {
    return Disposition::kFatal;
  }
  return kStopping.has(signal) ? Disposition::kStops : Disposition::kIgnored;
}

bool restarts_calls(int signal) {
  return (actions[signal].sa_flags & SA_RESTART) != 0;
}

bool handles_signals() {
  return !handled.empty();
}

bool handles_outside_signals() {
  return !(handled & ~kRaisedWithin).empty();
}

// The kernel builds the frame, so masks, stacks, siglongjmp and debuggers work as they always do.
void deliver_signal(Thread& thread, siginfo_t info) {
  if (disposition_of(info.si_signo) == Disposition::kFatal) {
    end_by_signal(info.si_signo);
  }
  port::go_home();
  if ((actions[info.si_signo].sa_flags & SA_ONSTACK) != 0) {
    withdraw_signal_stack();
  }
  signals::state_of(thread).delivering = &info;
  DRTS_REAL(raise)(info.si_signo);
  signals::state_of(thread).delivering = nullptr;
  signals::set_mask(thread, signal_mask_of(thread));
}

void end_by_signal(int signal) {
  finish_run(trace::Ending::kSignal, signal);
  die_of(signal);
  DRTS_REAL(_exit)(128 + signal);  // The first process of a container cannot kill itself.
  __builtin_unreachable();
}

SignalSet kernel_signal_mask() {
  sigset_t set{};
  DRTS_REAL(pthread_sigmask)(SIG_BLOCK, nullptr, &set);
  return SignalSet(set);
}

SignalSet signal_mask_of(const Thread& caller) {
  return kernel_signal_mask() | (signals::state_of(caller).blocked & platform::kFaults);
}

}  // namespace drts::host
