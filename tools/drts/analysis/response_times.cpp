#include "analysis/response_times.h"

#include <ranges>

#include "analysis/level.h"

namespace drts::tool {
namespace {

// The exact bound can take time in proportion to the hyperperiod. These allow about a second.
constexpr int64_t kStepsInAll = 200'000'000;
constexpr int64_t kStepsPerTask = 10'000'000;

// Tasks that suspend themselves can raise each other's bounds without end. After this many rounds,
// a bound that still grows is infinite.
constexpr int kMostRounds = 50;

// Whether the scheduler always ranks its jobs by their own deadlines.
bool is_ranked_by_deadline(const TaskSet::Task& task) {
  return task.policy == TaskSet::Policy::kDeadline && task.deadline <= task.period &&
         task.jitter.value == 0 && task.suspensions == 0 && task.locks.empty();
}

class Analysis {
 public:
  explicit Analysis(const TaskSet& set)
      : ranking_(set),
        bounds_(set.tasks.size()),
        steps_(set.tasks.size(),
               std::min(kStepsPerTask, kStepsInAll / std::max<int64_t>(std::ssize(set.tasks), 1))) {
    for (const Ranking::Entry& entry : ranking_.entries()) {
      levels_.try_emplace(entry.floor, ranking_, entry.floor);
    }
  }

  std::vector<TaskBound> run() {
    bool changed = true;
    for (int round = 0; changed; ++round) {
      changed = false;
      for (const size_t task : std::views::reverse(ranking_.ascending())) {
        changed |= update(task, round >= kMostRounds);
      }
      changed &= responses_interact_;
    }
    share_out_cpu();
    return bounds_;
  }

 private:
  const Ranking::Entry& entry(size_t task) const { return ranking_.entries()[task]; }

  // Returns whether the task's bound grew.
  bool update(size_t task, bool give_up) {
    TaskBound& bound = bounds_[task];
    if (bound.response.is_infinite()) {
      return false;
    }
    const Ranking::Entry& self = entry(task);
    const Level& level = levels_.at(self.floor);
    bound.execution = self.costs.work + self.costs.slice;
    bound.blocking = times(level.blocking, self.task->suspensions + 1) + self.task->blocking;
    bound.suffers_inversion = self.floor < self.rank;

    const bool crowded_out = std::ranges::any_of(level.members, [&](const Level::Member& member) {
      return entry(member.task).task->is_endless();
    });
    const Response response =
        crowded_out ? Response{VirtualTime::infinite()} : response_of(task, level);
    if (response.bound <= bound.response) {
      return false;
    }
    bound.response = give_up ? VirtualTime::infinite() : response.bound;
    bound.is_rough = response.is_rough && !bound.response.is_infinite();
    return true;
  }

  // The fixed-priority bound is valid for any order among tasks of equal rank. If all in the level
  // are ordered by deadline, the analysis for that may give a lower one.
  Response response_of(size_t task, const Level& level) {
    BusyWindow busy = window(task, level);
    const Response in_any_order = longest_response(busy, steps_[task]);
    VirtualTime lateness;
    for (const Level::Member& member : level.members) {
      if (in_any_order.bound.is_infinite() || !is_ranked_by_deadline(*entry(member.task).task)) {
        return in_any_order;
      }
      if (member.task != task) {
        lateness = std::max(lateness, entry(member.task).costs.lateness);
      }
    }
    busy.blocking += lateness;
    const VirtualTime by_deadline = longest_response_by_deadline(busy, steps_[task]);
    return by_deadline < in_any_order.bound ? Response{by_deadline} : in_any_order;
  }

  BusyWindow window(size_t task, const Level& level) {
    const TaskSet::Task& self = *entry(task).task;
    BusyWindow window{.own = {},
                      .one_job = !self.is_periodic(),
                      .others = {},
                      .blocking = level.blocking + self.blocking,
                      .margin = level.margin};
    for (const auto& [index, work, overhead] : level.members) {
      const TaskSet::Task& other = *entry(index).task;
      if (index == task) {
        // Lower tasks run during a suspension, and so can block again after it.
        const VirtualTime waiting = self.suspension + times(level.blocking, self.suspensions);
        window.own = {
            work + overhead + waiting, self.period, self.jitter, self.min_gap, {}, self.deadline};
      } else if (other.is_periodic()) {
        window.others.push_back({work + overhead, other.period, other.jitter, other.min_gap,
                                 deferral(index, task), other.deadline});
      } else {
        // A task that sleeps between jobs does the most work if its jobs are long, and switches
        // most often if they are short. So the two are bounded separately.
        window.others.push_back({work, other.sleep + entry(index).costs.work});
        window.others.push_back({overhead, other.sleep});
      }
    }
    return window;
  }

  // How long the other task can defer its work into this task's window, which acts as release
  // jitter. It can if it suspends itself, or waits for a task below the level. If this task is not
  // periodic, its window may also start while a task of equal or lower rank has work pending.
  VirtualTime deferral(size_t other_task, size_t task) {
    const Ranking::Entry& other = entry(other_task);
    const Ranking::Entry& self = entry(task);
    if (other.task->suspensions == 0 && other.floor >= self.floor &&
        (self.task->is_periodic() || other.rank > self.rank)) {
      return {};
    }
    responses_interact_ = true;
    return bounds_[other_task].response;
  }

  void share_out_cpu() {
    int64_t lowest = INT64_MAX;
    for (const Ranking::Entry& each : ranking_.entries()) {
      lowest = each.task->is_endless() ? lowest : std::min(lowest, each.rank);
    }
    for (const auto& [index, work, overhead] : Level(ranking_, lowest).members) {
      const TaskSet::Task& task = *entry(index).task;
      if (task.is_endless()) {
        continue;
      }
      const VirtualTime bare = entry(index).costs.work;
      const VirtualTime cycle = task.is_periodic() ? task.period : task.sleep + bare;
      const auto share = [&](VirtualTime cost) {
        return static_cast<double>(Stream{cost, cycle}.utilization());
      };
      bounds_[index].work_share = share(bare);
      bounds_[index].overhead_share = share(work + overhead - bare);
    }
  }

  Ranking ranking_;
  std::map<int64_t, Level> levels_;
  std::vector<TaskBound> bounds_;
  std::vector<int64_t> steps_;
  bool responses_interact_ = false;
};

}  // namespace

std::vector<TaskBound> bound_responses(const TaskSet& set) {
  return Analysis(set).run();
}

}  // namespace drts::tool
