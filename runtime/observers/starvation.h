// Warns of a task that keeps the CPU in one job while another is ready. One that spins on a lower
// task's flag works on several CPUs, and on one does so for ever. None of it changes the schedule.
#pragma once

#include "exec/feature.h"
#include "host/stall.h"

namespace drts::host::starvation {

struct Stall : host::Stall {};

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
