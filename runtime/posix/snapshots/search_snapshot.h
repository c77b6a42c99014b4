// The snapshot from which `drts explore` forks its runs, so that they need not repeat the start.
//
// One run stops at its first thread, or at the time of --from, and becomes a server. Before each
// fork it puts back what the last one has changed, but for the private files: the tool does that.
#pragma once

#include "exec/feature.h"

namespace drts::posix {

// Comes once the sandbox has started. It does nothing unless the search wants this run to stop.
void plan_search_snapshot();

struct SearchSnapshot : exec::Extra {
  static inline constinit bool is_planned = false;

  static void on_poll(exec::Task&, const exec::Entry& entry) {
    if (is_planned) [[unlikely]] {
      take_if_due(entry.call);
    }
  }
  static void on_slice_start(exec::Task&, const exec::Handoff&) {
    if (is_planned) [[unlikely]] {
      take_if_due(nullptr);
    }
  }
  static Ticks next_stop(const exec::Task& task) {
    return is_planned ? ticks_left(task) : Ticks::infinite();
  }
  static void on_fork() { is_planned = false; }

 private:
  static void take_if_due(const char* call);
  static Ticks ticks_left(const exec::Task& task);
};

}  // namespace drts::posix
