#include "analysis/timeline.h"

#include <map>

#include "analysis/costs.h"

namespace drts::tool {
namespace {

// The part of a stretch of idling that a departure asked for.
int64_t held_time(const Timeline& timeline, int64_t from, int64_t to) {
  int64_t held = 0;
  for (const Timeline::Departed& departure : timeline.departures) {
    held = std::max(held, std::min(departure.end, to) - std::max(departure.start, from));
  }
  return held;
}

}  // namespace

Timeline::Job Timeline::Task::last_start_up_job() const {
  const size_t count = jobs.size() - recurring_jobs().size();
  return count != 0 ? jobs[count - 1] : Job{};
}

Timeline::Span Timeline::Task::loop() const {
  const std::span<const Job> recurring = recurring_jobs();
  const int64_t first = recurring.empty() ? last_start_up_job().end : recurring.front().release;
  return {period != 0 ? period_declared_at : first,
          has_shutdown && !recurring.empty() ? recurring.back().end : INT64_MAX};
}

CpuSet Timeline::cpus_of(const Task& task) const {
  if (!has_several_cpus()) {
    return kAnyCpu;
  }
  return (task.cpus & cpus) != 0 ? task.cpus & cpus : cpus;
}

TimeUse::TimeUse(const Timeline& timeline) {
  std::map<std::pair<uint32_t, uint32_t>, int64_t> switch_times;
  const Timeline::Slice* last = nullptr;
  for (const Timeline::Slice& slice : timeline.slices) {
    const auto [cost, is_new] = switch_times.try_emplace({slice.task, slice.phase});
    if (is_new) {
      const Wcei wcei =
          timeline.functions.find(timeline.tasks[slice.task].name, timeline.phases[slice.phase]);
      cost->second = time_for(wcei.b, wcei.rate).value;
    }
    busy += slice.stop - slice.start;
    switching += std::min(cost->second, slice.stop - slice.start);
    // With several CPUs, a slice lasts until the event that ends it.
    if (last != nullptr && trace::is_preemption(last->reason) && !timeline.has_several_cpus()) {
      budget_idle += slice.start - last->stop - held_time(timeline, last->stop, slice.start);
    }
    last = &slice;
  }
}

}  // namespace drts::tool
