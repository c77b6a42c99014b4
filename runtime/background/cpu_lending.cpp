#include "background/cpu_lending.h"

#include "background/state.h"
#include "host/runtime_lock.h"
#include "host/state.h"
#include "platform/cpu.h"
#include "platform/real_time.h"

namespace drts::host {
namespace {

enum Cpu : uint32_t { kBusy, kBusyAndAwaited, kIdle };
constinit platform::FutexWord cpu = kBusy;

// The virtual clock leaves no idle time, so there they take a fair share, unless the run is timed.
bool gives_way() {
  return !options.clock.is_virtual || !options.plan.empty();
}

void lend_cpu() {
  if (cpu.exchange(kIdle) == kBusyAndAwaited) {
    platform::futex_wake(cpu);
  }
}

}  // namespace

LentCpu::LentCpu() {
  if (has_background) {
    unlock_runtime();
    lend_cpu();
  }
}

LentCpu::~LentCpu() {
  if (has_background) {
    cpu = kBusy;
    lock_runtime();
  }
}

void lend_cpu_for_good() {
  lend_cpu();
}

void lower_kernel_priority() {
  if (gives_way()) {
    platform::make_caller_idle();
  }
}

// The running task may be waiting for this one where drts cannot see it: in a loop on a flag, or in
// the kernel. So this one never stops for good, and runs freely while the CPU is seen to be unused.
void give_way(Thread& thread) {
  constexpr RealTime kPatience{20 * kNsPerMs};
  if (cpu.load(std::memory_order_relaxed) == kIdle || !gives_way()) {
    return;
  }
  const RealTime began = platform::monotonic_now();
  if (began < background::state_of(thread).free_until) {
    return;
  }
  const RealTime used_before = platform::cpu_time_used();
  for (RealTime left = kPatience; left.value > 0;
       left = began + kPatience - platform::monotonic_now()) {
    uint32_t state = kBusy;
    if (!cpu.compare_exchange_strong(state, kBusyAndAwaited) && state == kIdle) {
      return;
    }
    platform::futex_wait(cpu, kBusyAndAwaited, left);
  }
  constexpr RealTime kLeastTurn{20 * kNsPerUs};
  const bool unused = (platform::cpu_time_used() - used_before).value < kPatience.value / 8;
  background::state_of(thread).free_until =
      platform::monotonic_now() + (unused ? RealTime{4 * kPatience.value} : kLeastTurn);
}

// Rates differ a thousandfold, so the budget follows the real time between two polls.
int64_t give_way_at_poll(Thread& thread) {
  constexpr RealTime kShortest{15 * kNsPerUs};
  constexpr RealTime kLongest{30 * kNsPerUs};
  constexpr int64_t kLeastBudget = 4096;
  constexpr int64_t kMostBudget = int64_t{1} << 22;
  background::State& state = background::state_of(thread);
  const RealTime took = platform::monotonic_now() - state.polled_at;
  if (took < kShortest) {
    state.budget *= 2;
  } else if (took > kLongest) {
    state.budget -= state.budget / 4;
  }
  state.budget = std::clamp(state.budget, kLeastBudget, kMostBudget);
  give_way(thread);
  state.polled_at = platform::monotonic_now();
  return state.budget;
}

}  // namespace drts::host
