// Preemption is disabled while libc has a lock and runs the program's code. Otherwise the next task
// to need that lock would wait for it outside the schedule, and keep the CPU.
//
// Ticks are counted as ever, and a release that comes meanwhile is late, as after a library charge.
// A task that waits or yields still gives up the CPU.
#pragma once

#include "exec/runtime.h"

namespace drts::exec {

struct PreemptionState {
  uint32_t depth = 0;
  Ticks disabled_until;  // The code may be spinning for another task, so there is a limit.
  bool has_changed_budget = false;
};
inline constinit thread_local PreemptionState preemption;

inline bool is_counting() {
  return running != nullptr && __drts_budget <= abi::kMaxBudget;
}

// Any thread may call these two, and they nest.
inline void disable_preemption() {
  constexpr Ticks kLongest{int64_t{1} << 30};
  if (preemption.depth++ == 0 && is_counting()) {
    preemption.disabled_until = executed_ticks(*running) + kLongest;
  }
}

// libc may still have its lock, so it is the next poll that decides.
inline void enable_preemption() {
  if (--preemption.depth == 0 && std::exchange(preemption.has_changed_budget, false) &&
      is_counting()) {
    running->granted -= __drts_budget + 1;
    __drts_budget = -1;
  }
}

class PreemptionDisabled {
 public:
  PreemptionDisabled() { disable_preemption(); }
  PreemptionDisabled(const PreemptionDisabled&) = delete;
  PreemptionDisabled& operator=(const PreemptionDisabled&) = delete;
  ~PreemptionDisabled() { enable_preemption(); }
};

// Whether `task`, the caller, keeps the CPU whatever the core would decide.
inline bool preemption_is_disabled(const Task& task) {
  return __builtin_expect(preemption.depth != 0, false) &&
         task.state == core::Task::State::kReady && task.stats.ticks <= preemption.disabled_until;
}

// The core's budget for `task`, the caller, or else what is left while preemption is disabled.
inline Ticks budget_of(const Task& task) {
  if (preemption_is_disabled(task)) [[unlikely]] {
    preemption.has_changed_budget = true;
    return preemption.disabled_until - task.stats.ticks;
  }
  return runtime.system.budget();
}

}  // namespace drts::exec
