#include "port/linux/baton.h"

#include <sys/syscall.h>
#include <unistd.h>

#include "platform/real_function.h"
#include "platform/real_time.h"
#include "platform/tsan.h"

namespace drts::port {
namespace {

constinit void (*sentry_duty)() = nullptr;
constinit RealTime duty_interval;
constinit std::atomic<Baton*> sentry = nullptr;

// A yield is quickest, but does not reach a thread of lower kernel priority.
template <typename Condition>
void let_others_run_until(Condition condition) {
  constexpr int kYields = 8;
  constexpr RealTime kNap{10 * kNsPerUs};
  for (int tries = 0; !condition(); ++tries) {
    if (tries < kYields) {
      DRTS_REAL(syscall)(SYS_sched_yield);
    } else {
      platform::sleep_until(platform::real_now() + kNap);
    }
  }
}

}  // namespace

void Baton::pass() {
  platform::tsan::overlook(false);
  if (sentry.load(std::memory_order_relaxed) == this) {
    dismiss_sentry();
  }
  if (state_.exchange(kPassed, std::memory_order_release) == kAwaited) {
    platform::futex_wake(state_);
  }
}

void Baton::await() {
  platform::tsan::overlook(true);
  for (;;) {
    uint32_t state = kAbsent;
    if (!state_.compare_exchange_strong(state, kAwaited, std::memory_order_acquire) &&
        state == kPassed) {
      break;
    }
    if (!is_sentry()) {
      platform::futex_wait(state_, kAwaited);
      continue;
    }
    const RealTime due = platform::monotonic_now() + duty_interval;
    platform::futex_wait(state_, kAwaited, duty_interval);
    if (state_.load(std::memory_order_relaxed) == kAwaited && platform::monotonic_now() >= due) {
      sentry_duty();
    }
  }
  state_.store(kAbsent, std::memory_order_relaxed);
  if (sentry.load(std::memory_order_relaxed) == this) {
    dismiss_sentry();
  }
}

void Baton::await_receiver() {
  let_others_run_until([this] { return state_.load(std::memory_order_acquire) == kAwaited; });
}

void Baton::set_duty(void (*duty)(), RealTime interval) {
  sentry_duty = duty;
  duty_interval = interval;
}

bool Baton::has_sentry() {
  return sentry.load(std::memory_order_relaxed) != nullptr;
}

void Baton::dismiss_sentry() {
  sentry.store(nullptr, std::memory_order_relaxed);
}

// The change of state keeps the thread from going to sleep without having seen it.
void Baton::appoint() {
  if (sentry.exchange(this) != this && state_.exchange(kAbsent) == kAwaited) {
    platform::futex_wake(state_);
  }
}

// Takes the place if it is vacant.
bool Baton::is_sentry() {
  Baton* present = sentry.load(std::memory_order_relaxed);
  return present == this || (present == nullptr && sentry_duty != nullptr &&
                             sentry.compare_exchange_strong(present, this));
}

// Since 6.17, Linux sizes a process's table of futexes by the number of CPUs, and not of threads.
void note_thread_count(uint32_t count) {
  constexpr int kFutexHash = 78;  // PR_FUTEX_HASH
  constexpr long kSetSlots = 1;
  constexpr uint32_t kGrowth = 16;
  static constinit uint32_t room = 64;
  if (count > room) {
    room *= kGrowth;
    DRTS_REAL(syscall)(SYS_prctl, kFutexHash, kSetSlots, 4L * room, 0L, 0L);
  }
}

void await_thread_gone(pid_t thread) {
  // The main thread frees nothing, and stays as a zombie for as long as the process lives.
  const pid_t process = DRTS_REAL(getpid)();
  let_others_run_until(
      [&] { return thread == process || DRTS_REAL(syscall)(SYS_tgkill, process, thread, 0) != 0; });
}

}  // namespace drts::port
