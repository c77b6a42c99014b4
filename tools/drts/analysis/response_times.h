// Response-time analysis for the scheduler of runtime/core. docs/analysis.md has the formula.
#pragma once

#include <vector>

#include "drts/format/task_set.h"

namespace drts::tool {

struct TaskBound {
  VirtualTime execution;  // C: one job, alone.
  VirtualTime blocking;   // B
  VirtualTime response;   // R, or infinite if there is no bound.
  bool is_rough = false;  // The exact R would have taken too long to find.
  bool suffers_inversion = false;

  // Shares of the CPU, at worst.
  double work_share = 0;
  double overhead_share = 0;
};

// In the order of the set's tasks.
std::vector<TaskBound> bound_responses(const TaskSet& set);

}  // namespace drts::tool
