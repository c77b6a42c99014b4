#include "analysis/real_work.h"

#include <map>

#include "analysis/costs.h"
#include "support/diagnostics.h"
#include "support/strings.h"
#include "wcei/long_calls.h"

namespace drts::tool {
namespace {

// The real time per tick in a profile, on average.
class MeasuredRates {
 public:
  // Over the counted intervals that `is_wanted` accepts.
  MeasuredRates(const Profile& profile, bool (*is_wanted)(const Profile::Interval&)) {
    for (size_t i = 0; i < profile.intervals.size(); ++i) {
      const Profile::Interval& interval = profile.intervals[i];
      if (!interval.has(profile::kUncounted) && is_wanted(interval)) {
        const std::string_view task = profile.tasks[interval.task].name;
        const auto ns = static_cast<double>(median_of_runs(profile.times_of(i)));
        for (Total* total : {&of_task_[task], &of_phase_[{task, profile.phases[interval.phase]}]}) {
          total->ns += ns;
          total->ticks += static_cast<double>(interval.ticks);
          total->slices += interval.begins_slice() ? 1 : 0;
        }
      }
    }
  }

  // For a phase that the profile lacks, gives the rate of the whole task.
  std::optional<double> ns_per_tick(std::string_view task, std::string_view phase) const {
    if (const auto found = of_phase_.find({task, phase});
        found != of_phase_.end() && found->second.ticks > 0) {
      return found->second.ns / found->second.ticks;
    }
    if (const auto found = of_task_.find(task);
        found != of_task_.end() && found->second.ticks > 0) {
      return found->second.ns / found->second.ticks;
    }
    return std::nullopt;
  }

  // How much longer the task's phase took in all than its function allows.
  double excess_ns(std::string_view task, const TaskSet::Phase& phase) const {
    const auto found = of_phase_.find({task, phase.name});
    if (found == of_phase_.end()) {
      return 0;
    }
    const auto& [ns, ticks, slices] = found->second;
    const double owed = ticks + slices * static_cast<double>(phase.wcei.b.value);
    return ns - owed * Wcei::kRateUnit / phase.wcei.rate;
  }

 private:
  struct Total {
    double ns = 0;
    double ticks = 0;
    double slices = 0;
  };

  std::map<std::string_view, Total> of_task_;
  std::map<std::pair<std::string_view, std::string_view>, Total> of_phase_;
};

}  // namespace

double real_work_ns(const Timeline& timeline, const Profile& profile) {
  const MeasuredRates rates(profile,
                            [](const Profile::Interval& interval) { return interval.ticks != 0; });
  double ns = 0;
  for (const Timeline::Task& task : timeline.tasks) {
    std::map<uint32_t, int64_t> ticks;
    Timeline::for_each_phase(task, 0, task.ticks,
                             [&](uint32_t phase, int64_t length) { ticks[phase] += length; });
    for (const auto& [index, length] : ticks) {
      const std::string& phase = timeline.phases[index];
      const double by_model =
          static_cast<double>(Wcei::kRateUnit) / timeline.functions.find(task.name, phase).rate;
      ns += static_cast<double>(length) * rates.ns_per_tick(task.name, phase).value_or(by_model);
    }
  }
  return ns;
}

void add_real_shares(const Profile& profile, Findings& findings) {
  const MeasuredRates rates(profile, [](const Profile::Interval& interval) {
    return !interval.has(profile::kOutsideLoop);
  });
  std::vector<std::string> missing;
  size_t measured = 0;
  // An excess below the tolerance, such as the page faults of a start-up, is not an overrun.
  const auto tolerance = static_cast<double>(profile.tolerance_ns);
  for (size_t i = 0; i < findings.tasks.size(); ++i) {
    const TaskSet::Task& task = findings.set.tasks[i];
    Findings::Task& result = findings.tasks[i];
    result.real_share = result.bound.work_share;
    if (task.is_endless()) {
      continue;
    }
    if (!rates.ns_per_tick(task.name, "")) {
      missing.push_back(quote(task.name));
      continue;
    }
    double ns = 0;
    for (const TaskSet::Phase& phase : task.phases) {
      if (phase.name == kUnchargedCalls) {
        continue;  // The other phases' rates have that time.
      }
      if (const double excess = rates.excess_ns(task.name, phase); excess > tolerance) {
        const std::string where = phase.name.empty() ? "" : " in phase " + quote(phase.name);
        findings.faults.push_back(
            "In the profile, " + quote(task.name) + " took " +
            milliseconds(rounded_up(excess).value) + " longer" + where +
            " than the model allows, so it will not keep real time. Fit again.");
      }
      ns += rates.ns_per_tick(task.name, phase.name).value_or(0) *
            static_cast<double>(phase.ticks.value);
    }
    const auto work = static_cast<double>(std::max<int64_t>(work_of(task.phases).value, 1));
    result.real_share = result.bound.work_share * ns / work;
    ++measured;
  }
  if (measured == 0) {
    throw Error("the profile " + quote(profile.path) + " has none of the tasks");
  }
  constexpr double kSlack = 0.01;
  if (findings.real_share().value_or(0) >
      findings.work_share() + findings.overhead_share() + kSlack) {
    findings.faults.emplace_back(
        "The profile's rates are below the model's, so the bounds do not hold in real time.");
  }
  if (!missing.empty()) {
    findings.notes.push_back("The profile lacks " + join(missing, ", ") +
                             ", for which a is taken as true.");
  }
}

}  // namespace drts::tool
