// Warns of a task that keeps the CPU in one job while another is ready. One that spins on a lower
// task's flag works on several CPUs, and on one does so for ever. If the first task is pinned and
// the second is not, that gets another CPU instead: it may be about to pin itself, or to start the
// task that is awaited. Nothing else here changes the schedule.
#pragma once

#include "exec/feature.h"
#include "host/state.h"

namespace drts::host::starvation {

struct Stall {
  std::optional<VirtualTime>
      since;  // The task has been seen to be ready from then on, at these ticks.
  Ticks ticks;
};

// In the run's ticks, so that the report comes at the same poll in every run.
inline constinit Ticks next_check;

void check(const Thread& thread);

struct Feature : exec::Feature {
  // Ordinary tasks take turns, and starve nobody.
  static Ticks next_stop(const exec::Task& task) {
    return task.is_ordinary() ? Ticks::infinite() : next_check - scheduler.ticks();
  }
  static void on_charge(exec::Task& task, const exec::Entry& entry) {
    if (entry.may_switch && next_stop(task) < Ticks{0}) [[unlikely]] {
      check(thread_of(task));
    }
  }
};

}  // namespace drts::host::starvation
