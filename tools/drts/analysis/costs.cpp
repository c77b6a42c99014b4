#include "analysis/costs.h"

#include <cmath>

#include "drts/format/trace.h"

namespace drts::tool {

VirtualTime times(VirtualTime time, int64_t count) {
  int64_t product = 0;
  return __builtin_mul_overflow(time.value, count, &product) ? VirtualTime::infinite()
                                                             : VirtualTime{product};
}

VirtualTime rounded_up(long double ns) {
  constexpr long double kLongest = 9e18L;
  return ns < kLongest ? VirtualTime{static_cast<int64_t>(std::ceil(ns))} : VirtualTime::infinite();
}

VirtualTime time_for(Ticks ticks, uint32_t rate) {
  const int64_t rest = ticks.value % rate * Wcei::kRateUnit;
  return times({Wcei::kRateUnit}, ticks.value / rate) + VirtualTime{(rest + rate - 1) / rate};
}

VirtualTime work_of(std::span<const TaskSet::Phase> phases) {
  VirtualTime work;
  for (const TaskSet::Phase& phase : phases) {
    work += time_for(phase.ticks, phase.wcei.rate);
  }
  return work;
}

int64_t rank_of(int64_t priority, VirtualTime declared_period) {
  constexpr int64_t kAboveEveryPeriod = int64_t{1} << 62;
  if (priority != 0) {
    return kAboveEveryPeriod + priority;
  }
  return declared_period.value != 0
             ? std::max<int64_t>(kAboveEveryPeriod - declared_period.value, 1)
             : 0;
}

int64_t rank_of(const TaskSet::Task& task) {
  if (task.policy == TaskSet::Policy::kDeadline) {
    return rank_of(trace::kDeadlinePriority, {});
  }
  const bool declares_period = task.policy == TaskSet::Policy::kRateMonotonic;
  return rank_of(task.priority, declares_period ? task.period : VirtualTime{});
}

Costs::Costs(const TaskSet& set, const TaskSet::Task& task) : work(work_of(task.phases)) {
  std::vector<Wcei> functions;
  functions.reserve(task.phases.size());
  for (const TaskSet::Phase& phase : task.phases) {
    functions.push_back(phase.wcei);
  }
  std::ranges::sort(functions, std::greater{}, &Wcei::b);

  // When a phase with a larger b begins within a slice, the task pays the difference at that
  // phase's rate. So at worst, each increment of b is paid at the lowest rate among the phases
  // whose b is at least that large.
  VirtualTime marker;
  for (size_t i = 0; i < functions.size(); ++i) {
    const auto [rate, b] = functions[i];
    slowest_rate = std::min(slowest_rate, rate);
    slice += time_for(b - (i + 1 < functions.size() ? functions[i + 1].b : Ticks{}), slowest_rate);
    marker = std::max(marker, time_for(b - functions.back().b, rate));
    turn = std::min(turn, time_for(b + set.poll_bound + set.poll_bound, rate));
  }
  margin = time_for(set.poll_bound, slowest_rate);
  lateness = std::max(time_for(task.library, slowest_rate), marker);
  turn = std::max(turn, set.quantum);
}

VirtualTime dearest_preemption(const TaskSet& set) {
  VirtualTime dearest;
  for (const TaskSet::Task& task : set.tasks) {
    dearest = std::max(dearest, Costs(set, task).preemption());
  }
  return dearest;
}

}  // namespace drts::tool
