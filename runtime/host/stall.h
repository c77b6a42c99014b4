// Finds, by a look now and then, the tasks that have waited long for a CPU.
#pragma once

#include "host/state.h"

namespace drts::host {

// What a StallWatch keeps for each task.
struct Stall {
  uint64_t next_look = 0;  // The number of the look after the last one that found it waiting.
  VirtualTime since;
  Ticks ticks;
};

// `Part` is a Stall of this watch's own. Watches look at different times, and one may decide the
// schedule, so what another has seen must not reach it.
template <typename Part>
class StallWatch {
 public:
  // Calls visit(thread) for each task that every look in the last `patience` has found able to run,
  // and no further on. Tasks that sleep, wait or have ended cost it nothing.
  template <typename Visit>
  void look(VirtualTime patience, Visit visit) {
    const VirtualTime now = scheduler.now();
    ++looks_;
    scheduler.for_each_runnable([&](core::Task& task) {
      if (scheduler.has_several_cpus() && scheduler.has_cpu(task)) {
        return;
      }
      Stall& stall = exec::part_of<Part>(thread_of(task));
      const bool goes_on = stall.next_look == looks_ && stall.ticks == task.stats.ticks;
      stall = {looks_ + 1, goes_on ? stall.since : now, task.stats.ticks};
      if (now - stall.since >= patience) {
        visit(thread_of(task));
      }
    });
  }

 private:
  uint64_t looks_ = 0;
};

}  // namespace drts::host
