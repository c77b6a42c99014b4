// A priority level, as in level-i busy periods: the tasks of at least some rank, and what each of
// their jobs costs.
//
// Every slice costs b, which is attributed to the event that ends the slice. A job's end accounts
// for its last slice. A release, or the end of a suspension, accounts for the slice that it
// preempts. A lock accounts for the slices that end in waiting for the mutex and in handing it
// over. A round-robin task accounts for the ends of its own turns.
#pragma once

#include "analysis/busy_window.h"
#include "analysis/costs.h"

namespace drts::tool {

// The tasks' ranks and costs, which all levels share.
class Ranking {
 public:
  struct Entry {
    const TaskSet::Task* task;
    int64_t rank;
    int64_t floor;  // The lowest rank of a task that it may have to wait for with no inheritance.
    Costs costs;
    bool takes_turns = false;
    int64_t lock_slices = 0;  // How many slices the locks of one job can add.

    // `time` of execution, plus the overhead of the round-robin turns that end within it.
    VirtualTime with_turns(VirtualTime time) const;
  };

  explicit Ranking(const TaskSet& set);

  // In the order of the set's tasks.
  const std::vector<Entry>& entries() const { return entries_; }
  // Indices, from the lowest rank to the highest.
  const std::vector<size_t>& ascending() const { return ascending_; }

  // The task's longest critical section that can inherit this rank or more.
  Ticks inherited_section(const Entry& entry, int64_t rank) const;

 private:
  struct Users {
    int64_t lowest = INT64_MAX;
    int64_t highest = 0;
    int64_t count = 0;
  };

  const TaskSet& set_;
  std::vector<Entry> entries_;
  std::vector<size_t> ascending_;
  std::vector<Users> users_;  // Of each mutex.
};

struct Level {
  struct Member {
    size_t task;
    VirtualTime work;
    VirtualTime overhead;  // Of one job: what b and G add.
  };

  Level(const Ranking& ranking, int64_t rank);

  std::vector<Member> members;
  VirtualTime blocking;  // By lower tasks, once in each busy period.
  VirtualTime margin;
};

}  // namespace drts::tool
