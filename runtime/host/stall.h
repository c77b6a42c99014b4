// Tells, from a look now and then, for how long a task has waited for a CPU.
#pragma once

#include "host/state.h"

namespace drts::host {

class Stall {
 public:
  // Returns for how long the looks have found it ready, and no further on.
  VirtualTime update(const Thread& thread, VirtualTime now) {
    // A timer that would not change who runs is fired late, so the task may not be in the queue
    // yet.
    const bool could_run =
        thread.state == core::Task::State::kReady || core::System::wake_up_of(thread) <= now;
    if (!could_run || (scheduler.has_several_cpus() && scheduler.has_cpu(thread))) {
      since_.reset();
    } else if (std::exchange(ticks_, thread.stats.ticks) != thread.stats.ticks || !since_) {
      since_ = now;
    }
    return now - since_.value_or(now);
  }

 private:
  std::optional<VirtualTime> since_;
  Ticks ticks_;
};

}  // namespace drts::host
