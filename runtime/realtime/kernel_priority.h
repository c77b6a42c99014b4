// The priority that Linux runs the tasks at. All share one, since drts chooses among them.
#pragma once

#include "exec/feature.h"

namespace drts::host::kernel_priority {

struct State {
  int priority = 0;
};

inline constinit int wanted = 0;

// Asks for this real-time priority or above, if that would help.
void want(int priority);
void raise(exec::Task& task);

struct Feature : exec::Feature {
  static void on_switch_to(exec::Task& next) {
    if (exec::part_of<State>(next).priority < wanted) [[unlikely]] {
      raise(next);
    }
  }
};

}  // namespace drts::host::kernel_priority
