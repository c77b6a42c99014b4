#include "analysis/real_work.h"

#include <map>

namespace drts::tool {
namespace {

struct Total {
  double ticks = 0;
  double ns = 0;
};

}  // namespace

double real_work_ns(const Timeline& timeline, const Profile& profile) {
  std::map<std::string_view, Total> of_task;
  std::map<std::pair<std::string_view, std::string_view>, Total> of_phase;
  for (size_t i = 0; i < profile.intervals.size(); ++i) {
    const Profile::Interval& interval = profile.intervals[i];
    if (!interval.has(profile::kUncounted) && interval.ticks != 0) {
      const std::string_view task = profile.tasks[interval.task].name;
      for (Total* total : {&of_task[task], &of_phase[{task, profile.phases[interval.phase]}]}) {
        total->ticks += static_cast<double>(interval.ticks);
        total->ns += static_cast<double>(median_of_runs(profile.times_of(i)));
      }
    }
  }

  double ns = 0;
  for (const Timeline::Task& task : timeline.tasks) {
    std::map<uint32_t, int64_t> ticks;
    Timeline::for_each_phase(task, 0, task.ticks,
                             [&](uint32_t phase, int64_t length) { ticks[phase] += length; });
    for (const auto& [index, length] : ticks) {
      const std::string& phase = timeline.phases[index];
      Total rate{static_cast<double>(timeline.functions.find(task.name, phase).rate),
                 Wcei::kRateUnit};
      if (const auto found = of_phase.find({task.name, phase}); found != of_phase.end()) {
        rate = found->second;
      } else if (of_task.contains(task.name)) {
        rate = of_task[task.name];
      }
      ns += static_cast<double>(length) * rate.ns / rate.ticks;
    }
  }
  return ns;
}

}  // namespace drts::tool
