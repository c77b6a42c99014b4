// Preemption waits while libc holds a lock and runs the program's code. Otherwise the next task to
// need that lock would wait for it in the kernel, baton in hand.
//
// Ticks are counted as ever, and a release that comes meanwhile is late, as after a library charge.
// A task that waits or yields still gives up the CPU.
#pragma once

#include "host/state.h"

namespace drts::host {

struct PreemptionHold {
  uint32_t depth = 0;
  Ticks until;  // The code may be spinning for another task, so no hold lasts for ever.
  bool has_changed_budget = false;
};
inline constinit thread_local PreemptionHold preemption_hold;

// Any thread may call these, and they nest.
void hold_preemption();
void release_preemption();

class HeldPreemption {
 public:
  HeldPreemption() { hold_preemption(); }
  HeldPreemption(const HeldPreemption&) = delete;
  HeldPreemption& operator=(const HeldPreemption&) = delete;
  ~HeldPreemption() { release_preemption(); }
};

// Whether `thread`, the caller, keeps the CPU whatever the scheduler would decide.
inline bool preemption_is_held(const Thread& thread) {
  return preemption_hold.depth != 0 && thread.state == core::Task::State::kReady &&
         thread.stats.ticks <= preemption_hold.until;
}

// The scheduler's budget for `thread`, the caller, or else what is left of its hold.
inline Ticks budget_of(const Thread& thread) {
  if (preemption_is_held(thread)) [[unlikely]] {
    preemption_hold.has_changed_budget = true;
    return std::min(preemption_hold.until, thread.stop_at) - thread.stats.ticks;
  }
  return scheduler.budget();
}

}  // namespace drts::host
