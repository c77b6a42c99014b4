#include "report/optimism.h"

namespace drts::tool {

void OptimismFinder::add(const TimedStep& step, Wcei wcei) {
  Task& task = tasks_[step.task];
  if (step.begins_slice || task.open.behind_ns <= 0) {
    close(task);
  }
  const double ns_per_tick = static_cast<double>(Wcei::kRateUnit) / wcei.rate;
  const double excess =
      static_cast<double>(step.real_ns) - static_cast<double>(step.ticks) * ns_per_tick;
  Stretch& open = task.open;
  task.real_ns = (Ticks{task.real_ns} + Ticks{step.real_ns}).value;
  open.ticks = (Ticks{open.ticks} + Ticks{step.ticks}).value;
  open.behind_ns += excess;
  open.b_ns = std::max(open.b_ns, static_cast<double>(wcei.b.value) * ns_per_tick);
  if (excess > open.slowest_excess_ns) {
    open.slowest = step;
    open.wcei = wcei;
    open.slowest_excess_ns = excess;
  }
  if (open.behind_ns - open.b_ns > task.peak.behind_ns - task.peak.b_ns) {
    task.peak = open;
    task.peak_ns = task.real_ns;
  }
}

void OptimismFinder::close(Task& task) {
  const Stretch& peak = task.peak;
  if (const double excess = std::min(peak.behind_ns - peak.b_ns, 0x1p62); excess >= 1) {
    const TimedStep& step = peak.slowest;
    Optimism& found = by_line_[{step.task, step.file, step.line}];
    ++found.stretches;
    if (excess > static_cast<double>(found.excess_ns)) {
      found = {.task = std::string(step.task),
               .phase = std::string(step.phase),
               .line = {std::string(step.file), step.line},
               .stretches = found.stretches,
               .excess_ns = static_cast<int64_t>(excess),
               .from_ns = peak.from_ns,
               .length_ns = task.peak_ns - peak.from_ns,
               .ticks = peak.ticks,
               .wcei = peak.wcei};
    }
  }
  task.open = task.peak = {};
  task.open.from_ns = task.real_ns;
}

std::vector<Optimism> OptimismFinder::finish(size_t most) {
  for (auto& [name, task] : tasks_) {
    close(task);
  }
  std::multimap<int64_t, const Optimism*, std::greater<>> ranked;
  for (const auto& [key, found] : by_line_) {
    ranked.emplace(found.excess_ns, &found);
  }
  std::vector<Optimism> worst;
  for (auto next = ranked.begin(); next != ranked.end() && worst.size() < most; ++next) {
    worst.push_back(*next->second);
  }
  return worst;
}

}  // namespace drts::tool
