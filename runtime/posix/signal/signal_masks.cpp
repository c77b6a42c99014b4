#include "posix/signal/signal_masks.h"

#include <csetjmp>
#include <tuple>

#include "io/outside.h"
#include "platform/real_function.h"
#include "port/linux/threads.h"
#include "signals/actions.h"
#include "signals/queue.h"

namespace drts::posix {
namespace {

int change_one(int how, int signal) {
  sigset_t set{};
  return sigaddset(&set, signal) == 0 ? sigprocmask(how, &set, nullptr) : -1;
}

// libc would put the mask back without a word to drts.
void restore_mask(const __jmp_buf_tag* place) {
  if (place->__mask_was_saved != 0 && host::running() != nullptr) {
    sigprocmask(SIG_SETMASK, &place->__saved_mask, nullptr);
  }
  __drts_call_site = nullptr;
}

}  // namespace

int change_mask(const Call& call, int how, const sigset_t* set, sigset_t* old) {
  using host::SignalSet;
  if (!call.is_task()) {
    return DRTS_REAL(pthread_sigmask)(how, set, old);
  }
  host::Thread& thread = call.thread();
  const SignalSet before = host::signals::state_of(thread).blocked;
  const SignalSet given = set != nullptr ? SignalSet(*set) : SignalSet{};
  const SignalSet after = (how == SIG_BLOCK     ? before | given
                           : how == SIG_UNBLOCK ? before & ~given
                                                : given) &
                          ~SignalSet{SIGKILL, SIGSTOP};
  if (set != nullptr && after != before) {
    port::go_home();
  }
  const sigset_t for_kernel = (how == SIG_UNBLOCK ? given : given & ~platform::kFaults).to_sigset();
  if (const int error =
          DRTS_REAL(pthread_sigmask)(how, set != nullptr ? &for_kernel : nullptr, old)) {
    return error;
  }
  if (old != nullptr) {
    *old = (SignalSet(*old) | (before & platform::kFaults)).to_sigset();
  }
  if (set == nullptr) {
    return 0;
  }
  const SignalSet mask = host::kernel_signal_mask() | (after & platform::kFaults);
  host::signals::set_mask(thread, mask);
  if (call.is_scheduled() && mask != before) {
    host::signals::redirect();
    // The kernel has just let go of those from outside that it held.
    if (host::outside::expects_arrivals && !(before & ~mask).empty()) {
      host::outside::look();
    }
    thread.has_interrupt |= !(host::signals::pending(thread) & ~mask).empty();
  }
  return 0;
}

// A handler that the new mask lets through must not run before libc has acted, so it is left to the
// next poll.
void note_coming_mask(const sigset_t& set) {
  host::Thread* const thread = host::running();
  const host::SignalSet mask = host::SignalSet(set) & ~host::SignalSet{SIGKILL, SIGSTOP};
  if (thread == nullptr || mask == host::signals::state_of(*thread).blocked) {
    return;
  }
  const bool is_counted = __drts_budget <= abi::kMaxBudget;
  const auto uncounted = std::pair(thread->granted, __drts_budget);
  exec::suspend(*thread);
  port::go_home();
  host::signals::set_mask(*thread, mask);
  host::signals::redirect();
  exec::resume(*thread);
  if (!is_counted) {
    std::tie(thread->granted, __drts_budget) = uncounted;
  } else if (thread->has_interrupt) {
    exec::grant(*thread, -1);
  }
}

DRTS_INTERCEPTOR int pthread_sigmask(int how, const sigset_t* set, sigset_t* old) noexcept {
  return change_mask(Call(__func__), how, set, old);
}

DRTS_INTERCEPTOR int sigprocmask(int how, const sigset_t* set, sigset_t* old) noexcept {
  Call call(__func__);
  return call.finish_with(change_mask(call, how, set, old));
}

DRTS_INTERCEPTOR_AS(int, sighold, int signal) {
  return change_one(SIG_BLOCK, signal);
}

DRTS_INTERCEPTOR_AS(int, sigrelse, int signal) {
  return change_one(SIG_UNBLOCK, signal);
}

// These two take the first 32 signals as bits.
DRTS_INTERCEPTOR_AS(int, sigsetmask, int bits) {
  sigset_t set{};
  sigset_t old{};
  memcpy(&set, &bits, sizeof bits);
  note_coming_mask(set);
  DRTS_REAL(pthread_sigmask)(SIG_SETMASK, &set, &old);
  memcpy(&bits, &old, sizeof bits);
  return bits;
}

DRTS_INTERCEPTOR_AS(int, sigblock, int bits) {
  sigset_t set{};
  memcpy(&set, &bits, sizeof bits);
  const sigset_t old = host::kernel_signal_mask().to_sigset();
  set = (host::SignalSet(set) | host::SignalSet(old)).to_sigset();
  note_coming_mask(set);
  DRTS_REAL(pthread_sigmask)(SIG_SETMASK, &set, nullptr);
  memcpy(&bits, &old, sizeof bits);
  return bits;
}

#define DRTS_JUMP(name)                                               \
  DRTS_INTERCEPTOR_AS(void, name, __jmp_buf_tag* place, int value) {  \
    restore_mask(place);                                              \
    DRTS_REAL_AS(void (*)(__jmp_buf_tag*, int), #name)(place, value); \
  }
DRTS_JUMP(__longjmp_chk)
DRTS_JUMP(longjmp)
DRTS_JUMP(siglongjmp)

}  // namespace drts::posix
