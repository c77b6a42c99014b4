// The task set that a trace shows, with the worst observed value of each quantity.
//
// Start-up and shutdown are not recurring jobs. They are a task's first job, its last unless that
// is late, and those between two joins. The time for which such work or a lower task held up a job
// is that job's blocking, and so is the cost of each interruption by a timer's signal. When a
// SCHED_DEADLINE task spends its runtime, its wait for the next period is a suspension.
#pragma once

#include "analysis/timeline.h"
#include "drts/format/task_set.h"

namespace drts::tool {

// Of the critical sections on one lock, the one that can hold a task up for longest.
struct LockBlocking {
  Timeline::Section section;
  VirtualTime length;         // Of the section, under the model that is judged.
  VirtualTime blocking;       // With the tasks that can preempt it. Infinite if there is no bound.
  bool is_preempted = false;  // Those tasks add to it.
  bool is_inherited = false;  // The task does not take the lock, but its holder can outrank it.
};

struct Observation {
  size_t task = 0;  // In the timeline.
  VirtualTime worst_response;
  int64_t misses = 0;
  int64_t real_misses = 0;
  bool is_cut_short = false;  // The run ended in its first job.
  bool is_starved = false;    // It has no deadline, and waited for the CPU for most of the run.
  std::optional<Timeline::Span> silence{};  // A time in which it finished no job.
  int64_t stuck_since = -1;  // The start of a job that it should have finished, and never did.
  int64_t slow_period = 0;   // How often it ran, if that is well short of the model's period.
  std::vector<LockBlocking> worst_locks{};  // The worst first.
  VirtualTime late_release{};  // The part of its blocking that is a lower task's library call.
};

struct TracedTasks {
  // The tasks that recur, starve, are stuck or miss a deadline. It may be empty, or past the limit.
  TaskSet set;
  std::vector<Observation> seen;  // For each of them.
};

}  // namespace drts::tool
