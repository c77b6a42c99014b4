// What a task's ticks, b and G come to in virtual time. Everything is rounded up, and saturates.
#pragma once

#include <span>

#include "drts/format/task_set.h"

namespace drts::tool {

VirtualTime times(VirtualTime time, int64_t count);
VirtualTime rounded_up(long double ns);
VirtualTime time_for(Ticks ticks, uint32_t rate);

// The time that the ticks of these phases take.
VirtualTime work_of(std::span<const TaskSet::Phase> phases);

// Orders tasks as the scheduler does: the greater rank runs first. SCHED_DEADLINE tasks share the
// highest.
int64_t rank_of(int64_t priority, VirtualTime declared_period);
int64_t rank_of(const TaskSet::Task& task);

struct Costs {
  Costs(const TaskSet& set, const TaskSet::Task& task);

  // The most that a preemption loses: the slice's b, and the idling after its last poll.
  VirtualTime preemption() const { return slice + margin; }

  uint32_t slowest_rate = Wcei::kMaxRate;
  VirtualTime work;    // The time of a job's ticks.
  VirtualTime slice;   // The most that a slice pays for b.
  VirtualTime margin;  // G
  // How far past a release the task can advance virtual time in one indivisible charge.
  VirtualTime lateness;
  VirtualTime turn = VirtualTime::infinite();  // Its shortest round-robin turn, if it takes turns.
};

// The most that preempting any of the tasks loses.
VirtualTime dearest_preemption(const TaskSet& set);

}  // namespace drts::tool
