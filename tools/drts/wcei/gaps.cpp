#include "wcei/gaps.h"

#include <cmath>
#include <ranges>

#include "analysis/costs.h"
#include "profile/task_loops.h"

namespace drts::tool {

Gaps::Gaps(std::span<const Profile> profiles) {
  for (const Profile& profile : profiles) {
    for (const Profile::Task& task : profile.tasks) {
      const int64_t rank = rank_of(task.priority, {task.period_ns});
      int64_t& lowest = lowest_ranks_.try_emplace(task.name, rank).first->second;
      lowest = std::min(lowest, rank);
    }
    for (const TaskSet::Task& task : task_set_of(profile, {}).tasks) {
      if (!task.is_endless() && rank_of(task) != 0) {
        const int64_t gap = std::max(task.period, task.sleep).value;
        int64_t& shortest = shortest_from_rank_.try_emplace(rank_of(task), gap).first->second;
        shortest = std::min(shortest, gap);
      }
    }
  }
  int64_t shortest = INT64_MAX;
  for (auto& [rank, gap] : std::views::reverse(shortest_from_rank_)) {
    gap = shortest = std::min(shortest, gap);
  }
}

double Gaps::shortest_ns(const std::string& task) const {
  const auto known = lowest_ranks_.find(task);
  const auto above =
      shortest_from_rank_.upper_bound(known != lowest_ranks_.end() ? known->second : 0);
  return above != shortest_from_rank_.end() ? static_cast<double>(above->second) : INFINITY;
}

}  // namespace drts::tool
