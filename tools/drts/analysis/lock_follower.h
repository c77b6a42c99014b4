// Follows a trace's lock records, to find the critical sections and whom each wait was for.
#pragma once

#include <map>
#include <unordered_map>

#include "analysis/timeline.h"

namespace drts::tool {

class LockFollower {
 public:
  // The task that wrote a record. `task`, `site` and `name` are indices in the timeline.
  struct Caller {
    uint32_t task = 0;
    uint32_t site = 0;
    uint32_t name = 0;  // Of the lock.
    // Its totals so far, as in Timeline::Section.
    int64_t running = 0;
    int64_t suspended = 0;
  };

  explicit LockFollower(Timeline& timeline) : timeline_(timeline) {}

  void add(const trace::Lock& record, const Caller& caller);

  // The task begins a slice, which ends any wait of its own.
  void resume(uint32_t task, int64_t time);

  // At the end of the trace. A call that reaches a lock through a pointer does not name it, so this
  // gives it the name that another call had for the same lock.
  void finish(int64_t time);

 private:
  // It is forgotten while nobody holds it or waits for it.
  struct Lock {
    std::optional<uint32_t> owner;
    uint32_t site = 0;                      // Of the owner's call.
    std::vector<size_t> waits_for_unknown;  // A busy slice leaves out some of its locks.
  };

  void add_lock(const trace::Lock& record, const Caller& caller);
  void add_unlock(const trace::Lock& record, const Caller& caller);
  void add_wait(const trace::Lock& record, const Caller& caller);

  Timeline& timeline_;
  std::unordered_map<uint64_t, Lock> locks_;
  std::unordered_map<uint64_t, uint32_t> names_;  // By lock.
  std::map<uint32_t, size_t> open_waits_;         // By task.
  // By task and lock, the innermost last: a reader may take a lock again. Until a section ends, its
  // times are its task's totals as it began.
  std::multimap<std::pair<uint32_t, uint64_t>, Timeline::Section> open_sections_;
};

}  // namespace drts::tool
