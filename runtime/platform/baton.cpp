#include "platform/baton.h"

#include <sys/syscall.h>
#include <unistd.h>

#include "platform/real_function.h"
#include "platform/real_time.h"

namespace drts::platform {

void Baton::pass() {
  if (state_.exchange(kPassed, std::memory_order_release) == kAwaited) {
    futex_wake(state_);
  }
}

void Baton::await() {
  uint32_t absent = kAbsent;
  state_.compare_exchange_strong(absent, kAwaited, std::memory_order_relaxed);
  while (state_.load(std::memory_order_acquire) != kPassed) {
    futex_wait(state_, kAwaited);
  }
  state_.store(kAbsent, std::memory_order_relaxed);
}

void await_thread_gone(pid_t thread) {
  // The main thread frees nothing, and stays as a zombie for as long as the process lives.
  const pid_t process = DRTS_REAL(getpid)();
  // A yield is quickest, but does not reach a thread of lower kernel priority.
  constexpr int kYields = 8;
  constexpr RealTime kNap{10 * kNsPerUs};
  for (int tries = 0; thread != process && DRTS_REAL(syscall)(SYS_tgkill, process, thread, 0) == 0;
       ++tries) {
    if (tries < kYields) {
      DRTS_REAL(syscall)(SYS_sched_yield);
    } else {
      sleep_until(real_now() + kNap);
    }
  }
}

}  // namespace drts::platform
