// Waiting for signals.
#include <unistd.h>

#include "io/outside.h"
#include "io/waiters.h"
#include "observers/search/deeds.h"
#include "platform/real_function.h"
#include "posix/signal/signal_masks.h"
#include "posix/time/clocks.h"
#include "signals/queue.h"

namespace drts::posix {
namespace {

using host::SignalSet;

void await_handler(const Call& call) {
  while (call.interruption() == Call::Interruption::kNone) {
    call.wait(&call, "signal");
  }
}

// Gives the signal, or -errno.
int take(const Call& call, const sigset_t& set, siginfo_t* result, VirtualTime time_out,
         bool goes_on_after_handlers) {
  const host::WaitSet wait_set{.signals = SignalSet(set) & ~SignalSet{SIGKILL, SIGSTOP}};
  std::optional<siginfo_t> info = host::signals::take(call.thread(), wait_set.signals);
  if (!info) {
    host::outside::look(wait_set.signals);
  }
  for (bool in_time = true; !info;) {
    info = host::signals::take(call.thread(), wait_set.signals);
    if (!info && !in_time) {
      return -EAGAIN;
    }
    if (!info && call.interruption() != Call::Interruption::kNone && !goes_on_after_handlers) {
      return -EINTR;
    }
    in_time = info || call.wait(wait_set, "signal", time_out);
  }
  host::deeds::note_signal_taken(info->si_signo);
  if (result != nullptr) {
    *result = *info;
    result->si_code = info->si_code == SI_TKILL ? SI_USER : info->si_code;  // As glibc has it.
  }
  return info->si_signo;
}

}  // namespace

DRTS_INTERCEPTOR int sigtimedwait(const sigset_t* set, siginfo_t* info, const timespec* duration) {
  if (host::running() == nullptr) {
    return DRTS_REAL(sigtimedwait)(set, info, duration);
  }
  Call call(__func__, Call::kBlocking);
  const TimeOut time_out = time_out_after(call, duration);
  return call.finish(time_out ? take(call, *set, info, *time_out, false) : -EINVAL);
}

DRTS_INTERCEPTOR int sigwaitinfo(const sigset_t* set, siginfo_t* info) {
  return sigtimedwait(set, info, nullptr);
}

DRTS_INTERCEPTOR int sigwait(const sigset_t* set, int* signal) {
  if (host::running() == nullptr) {
    return DRTS_REAL(sigwait)(set, signal);
  }
  *signal = take(Call(__func__, Call::kBlocking), *set, nullptr, VirtualTime::infinite(), true);
  return 0;
}

DRTS_INTERCEPTOR int sigpending(sigset_t* set) noexcept {
  Call call(__func__);
  if (!call.is_scheduled()) {
    return call.pass_on(DRTS_REAL(sigpending)(set));
  }
  const SignalSet blocked = host::signals::state_of(call.thread()).blocked;
  host::outside::look(blocked);
  *set = (host::signals::pending(call.thread()) & blocked).to_sigset();
  return 0;
}

DRTS_INTERCEPTOR int sigsuspend(const sigset_t* mask) {
  if (host::running() == nullptr) {
    return DRTS_REAL(sigsuspend)(mask);
  }
  Call call(__func__, Call::kBlocking);
  return with_mask(call, mask, [&] {
    await_handler(call);
    return call.fail(EINTR);
  });
}

DRTS_INTERCEPTOR int pause() {
  if (host::running() == nullptr) {
    return DRTS_REAL(pause)();
  }
  Call call(__func__, Call::kBlocking);
  await_handler(call);
  return call.fail(EINTR);
}

// What `sigpause` stands for.
DRTS_INTERCEPTOR_AS(int, __xpg_sigpause, int signal) {
  sigset_t mask{};
  DRTS_REAL(pthread_sigmask)(SIG_BLOCK, nullptr, &mask);
  return sigdelset(&mask, signal) == 0 ? sigsuspend(&mask) : -1;
}

}  // namespace drts::posix
