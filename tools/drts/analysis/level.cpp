#include "analysis/level.h"

#include <numeric>

namespace drts::tool {
namespace {

// A slice that ends at a call is rounded up to a whole nanosecond.
constexpr VirtualTime kRounding{1};

// How many slices one lock can add: one when the caller blocks, and one when its unlock lets a
// waiter preempt it. Without priority inheritance the mutex is not handed over, so the waiter may
// find it taken and block a third time.
int64_t slices_per_lock(TaskSet::Protocol protocol) {
  return protocol == TaskSet::Protocol::kInherit ? 2 : 3;
}

}  // namespace

VirtualTime Ranking::Entry::with_turns(VirtualTime time) const {
  if (!takes_turns) {
    return time;
  }
  const VirtualTime useful = costs.turn - costs.preemption();
  return useful.value > 0
             ? rounded_up(static_cast<long double>(time.value) * costs.turn.value / useful.value)
             : VirtualTime::infinite();
}

Ranking::Ranking(const TaskSet& set)
    : set_(set), ascending_(set.tasks.size()), users_(set.mutexes.size()) {
  std::map<int64_t, int> tasks_of_rank;
  for (const TaskSet::Task& task : set.tasks) {
    const int64_t rank = rank_of(task);
    entries_.push_back({&task, rank, rank, Costs(set, task)});
    ++tasks_of_rank[rank];
    for (const TaskSet::Lock& lock : task.locks) {
      Users& users = users_[lock.mutex];
      users = {std::min(users.lowest, rank), std::max(users.highest, rank), users.count + 1};
    }
  }
  for (Entry& entry : entries_) {
    const TaskSet::Policy policy = entry.task->policy;
    entry.takes_turns = tasks_of_rank[entry.rank] > 1 && (policy == TaskSet::Policy::kRoundRobin ||
                                                          policy == TaskSet::Policy::kOrdinary);
    for (const TaskSet::Lock& lock : entry.task->locks) {
      const TaskSet::Protocol protocol = set.mutexes[lock.mutex].protocol;
      if (users_[lock.mutex].count > 1) {
        entry.lock_slices += lock.count * slices_per_lock(protocol);
      }
      if (protocol == TaskSet::Protocol::kNone) {
        entry.floor = std::min(entry.floor, users_[lock.mutex].lowest);
      }
    }
  }
  std::iota(ascending_.begin(), ascending_.end(), 0);
  std::ranges::sort(ascending_, {}, [&](size_t i) { return std::pair(entries_[i].rank, i); });
}

Ticks Ranking::inherited_section(const Entry& entry, int64_t rank) const {
  Ticks longest;
  for (const TaskSet::Lock& lock : entry.task->locks) {
    if (set_.mutexes[lock.mutex].protocol == TaskSet::Protocol::kInherit &&
        users_[lock.mutex].highest >= rank) {
      longest = std::max({longest, lock.ticks, Ticks{1}});
    }
  }
  return longest;
}

Level::Level(const Ranking& ranking, int64_t rank) {
  // Each lower task can block this level once, even if they all use one mutex, since an unlock
  // hands the mutex to the next waiter.
  VirtualTime lateness;
  VirtualTime dearest_slice;
  VirtualTime dearest_victim;
  VirtualTime dearest_by_deadline;
  for (const Ranking::Entry& entry : ranking.entries()) {
    const Costs& costs = entry.costs;
    if (entry.rank < rank) {
      lateness = std::max(lateness, costs.lateness);
      const Ticks section = ranking.inherited_section(entry, rank);
      if (section.value == 0) {
        continue;
      }
      blocking += time_for(section, costs.slowest_rate) + costs.slice;
      dearest_victim = std::max(dearest_victim, costs.preemption());
    }
    const VirtualTime slice = costs.slice + kRounding;
    dearest_slice = std::max(dearest_slice, entry.rank < rank ? slice : entry.with_turns(slice));
    margin = std::max(margin, costs.margin);
    if (entry.task->policy == TaskSet::Policy::kDeadline) {
      dearest_by_deadline = std::max(dearest_by_deadline, costs.preemption());
    }
  }
  blocking += lateness;

  int64_t last_rank = rank;
  VirtualTime preemption;  // The highest cost of preempting a task below `last_rank`.
  for (const size_t index : ranking.ascending()) {
    const Ranking::Entry& entry = ranking.entries()[index];
    if (entry.rank < rank) {
      continue;
    }
    if (entry.rank != last_rank) {
      last_rank = entry.rank;
      preemption = dearest_victim;
    }
    // SCHED_DEADLINE tasks share one rank, and yet preempt each other.
    if (entry.task->policy == TaskSet::Policy::kDeadline) {
      preemption = std::max(dearest_victim, dearest_by_deadline);
    }
    const Costs& costs = entry.costs;
    const int64_t resumptions = entry.task->suspensions;
    const VirtualTime own = costs.slice + times(costs.slice + kRounding, resumptions);
    const VirtualTime begun_turn = entry.takes_turns ? costs.preemption() : VirtualTime{};
    members.push_back({index, entry.with_turns(costs.work),
                       entry.with_turns(own) + begun_turn + times(preemption, resumptions + 1) +
                           times(dearest_slice, entry.lock_slices)});
    dearest_victim = std::max(dearest_victim, entry.with_turns(costs.preemption()));
  }
}

}  // namespace drts::tool
