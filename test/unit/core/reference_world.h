// Who is ready, who waits and who owns what, for the reference scheduler. It is a plain value, so
// that the future can be tried out on a copy. Nothing is cached: priorities are worked out afresh.
#pragma once

#include <algorithm>
#include <array>
#include <tuple>

#include "program.h"

namespace drts::test {

inline constexpr int kNobody = -1;

struct World {
  // Explicit priorities, then periods, then the rest. Greater is more urgent.
  using Rank = std::pair<int, int64_t>;

  struct Task {
    Class policy = Class::kOrdinary;
    int64_t priority = 0;
    int64_t cpus = 1;
    int64_t period = 0;
    int64_t wake_up = kForEver;
    int waits_for = kNobody;  // A mutex, or kMutexes + an object.
  };

  std::vector<Task> tasks;
  std::vector<int> ready;    // Longest wait first.
  std::vector<int> waiting;  // The same.
  std::array<int, kMutexes> owners{kNobody, kNobody, kNobody, kNobody};

  static bool has_inheritance(int thing) { return thing < kMutexes && thing % 2 == 1; }

  Rank own_rank(int id) const {
    if (tasks[id].policy != Class::kOrdinary) {
      return {2, tasks[id].priority};
    }
    return {tasks[id].period != 0 ? 1 : 0, -tasks[id].period};
  }

  Rank rank(int id) const {
    Rank best = own_rank(id);
    for (const int waiter : waiting) {
      if (has_inheritance(tasks[waiter].waits_for) && owners[tasks[waiter].waits_for] == id) {
        best = std::max(best, rank(waiter));
      }
    }
    return best;
  }

  template <typename Wanted>
  int most_urgent(const std::vector<int>& ids, Wanted wanted) const {
    int best = kNobody;
    for (const int id : ids) {
      if (wanted(id) && (best == kNobody || rank(id) > rank(best))) {
        best = id;
      }
    }
    return best;
  }
  int leader() const {
    return most_urgent(ready, [](int) { return true; });
  }
  int first_waiter(int thing) const {
    return most_urgent(waiting, [&](int id) { return tasks[id].waits_for == thing; });
  }

  // In order of time, priority and id.
  int first_timer() const {
    int best = kNobody;
    for (int id = 0; id < std::ssize(tasks); ++id) {
      const int64_t best_time = best == kNobody ? kForEver : tasks[best].wake_up;
      if (tasks[id].wake_up < best_time ||
          (best != kNobody && tasks[id].wake_up == best_time && rank(id) > rank(best))) {
        best = id;
      }
    }
    return best;
  }
  int64_t first_wake_up() const {
    const int id = first_timer();
    return id == kNobody ? kForEver : tasks[id].wake_up;
  }

  bool takes_turns(int id) const {
    return (tasks[id].policy == Class::kRoundRobin || own_rank(id).first == 0) &&
           rank(id) == own_rank(id);
  }
  bool must_share(int id) const {
    return takes_turns(id) && std::ranges::any_of(ready, [&](int other) {
             return other != id && rank(other) == rank(id);
           });
  }

  void move_to_back(int id) {
    std::erase(ready, id);
    ready.push_back(id);
  }

  // Makes a change. A ready task whose priority it alters goes ahead of its new equals.
  template <typename Change>
  void alter(Change change) {
    std::vector<std::pair<int, Rank>> before;
    before.reserve(ready.size());
    for (const int id : ready) {
      before.emplace_back(id, rank(id));
    }
    change();
    for (const auto& [id, old_rank] : before) {
      if (rank(id) != old_rank && std::erase(ready, id) != 0) {
        ready.insert(ready.begin(), id);
      }
    }
  }

  void wake(int id) {
    tasks[id].wake_up = kForEver;
    tasks[id].waits_for = kNobody;
    std::erase(waiting, id);
    ready.push_back(id);
  }
};

}  // namespace drts::test
