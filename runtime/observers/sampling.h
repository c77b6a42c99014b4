// The `sample` option: a record in the trace every so many ticks of each task.
#pragma once

#include "exec/feature.h"
#include "host/state.h"

namespace drts::host::sampling {

struct State {
  Ticks stop_at = Ticks::infinite();  // In the task's own count.
};

void schedule(const exec::Task& task);
void take(const exec::Task& task, const exec::Entry& entry);

struct Feature : exec::Extra {
  static void on_add(exec::Task& task) { schedule(task); }
  static Ticks next_stop(const exec::Task& task) {
    return exec::part_of<State>(task).stop_at - task.stats.ticks;
  }
  static void on_charge(exec::Task& task, const exec::Entry& entry) {
    if (task.stats.ticks > exec::part_of<State>(task).stop_at) [[unlikely]] {
      take(task, entry);
    }
  }
};

}  // namespace drts::host::sampling
