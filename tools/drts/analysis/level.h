// A priority level: the tasks of some rank or more, and what their jobs cost while one is pending.
//
// Each slice is charged to what ends it. A job's end pays for the last one. A release, or the end
// of a suspension, pays for the slice that it preempts. A lock pays for those that waiting for the
// mutex and handing it on can end, and a task that takes turns pays for the ends of its turns.
#pragma once

#include "analysis/busy_window.h"
#include "analysis/costs.h"

namespace drts::tool {

// What follows from a task set before any level is chosen.
class Ranking {
 public:
  struct Entry {
    const TaskSet::Task* task;
    int64_t rank;
    int64_t floor;  // The lowest rank of a task that it may have to wait for with no inheritance.
    Costs costs;
    bool takes_turns = false;
    int64_t lock_slices = 0;  // How many slices the locks of one job can add.

    // `time` of its own, and the slices that the ends of its turns add to that.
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
  VirtualTime blocking;  // By lower tasks, each time that the level becomes busy.
  VirtualTime margin;
};

}  // namespace drts::tool
