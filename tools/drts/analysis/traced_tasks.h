// The task set that a trace shows: of each quantity, the worst that the run had.
#pragma once

#include "analysis/timeline.h"
#include "drts/format/task_set.h"

namespace drts::tool {

struct Observation {
  size_t task = 0;  // In the timeline.
  VirtualTime worst_response;
  int64_t misses = 0;
  bool is_cut_short = false;  // The run ended in its first job.
};

struct TracedTasks {
  TaskSet set;                    // The tasks whose jobs recur. There may be none, or too many.
  std::vector<Observation> seen;  // For each of them.
};

// Under a seed the rates are those of its slowest jobs.
TracedTasks trace_tasks(const Timeline& timeline, const Functions& functions);

}  // namespace drts::tool
