#include "analysis/real_cpu.h"

#include "analysis/costs.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// The real time that tasks of one affinity need for any stretch of virtual time.
struct Demand {
  double in(double ns) const { return std::min(peak * ns, share * ns + burst); }
  // From then on it grows at its long-run rate.
  double end_of_burst() const { return peak > share ? burst / (peak - share) : 0; }

  double peak = 0;  // While all their CPUs are busy.
  double share = 0;
  double burst = 0;
};

double speed_of(std::optional<double> real_share, double work_share) {
  return real_share && work_share > 0 ? *real_share / work_share : 1;
}

std::map<CpuSet, Demand> demands_of(const Findings& findings) {
  std::map<CpuSet, Demand> demands;
  const CpuSet cpus = findings.set.cpus();
  for (size_t i = 0; i < findings.tasks.size(); ++i) {
    const TaskSet::Task& task = findings.set.tasks[i];
    const TaskBound& bound = findings.tasks[i].bound;
    const double speed = speed_of(findings.tasks[i].real_share, bound.work_share);
    const double share = task.is_endless() ? 1 : bound.work_share + bound.overhead_share;
    const auto ns = [](VirtualTime time) { return static_cast<double>(time.value); };
    const double cycle = ns(task.is_periodic() ? task.period : task.sleep + bound.execution);
    const double job = share * cycle;
    // A job that has been held up ends just before the next begins.
    const double deferral =
        ns(task.jitter) + (bound.response.is_infinite() ? cycle : ns(bound.response)) - job;
    Demand& demand = demands[task.cpus & cpus];
    demand.peak = std::max(demand.peak, speed * std::popcount(task.cpus & cpus));
    demand.share += speed * share;
    demand.burst += speed * std::max(job * (1 - share) + share * std::max(deferral, 0.0), 0.0);
  }
  return demands;
}

// The demand is concave, so its excess over the time is greatest where some burst ends.
double bound_lag(const std::map<CpuSet, Demand>& demands) {
  double worst = 0;
  for (const auto& [cpus, ending] : demands) {
    double lag = -ending.end_of_burst();
    for (const auto& [others, demand] : demands) {
      lag += demand.in(ending.end_of_burst());
    }
    worst = std::max(worst, lag);
  }
  return worst;
}

double lag_in(const Timeline& run, double speed) {
  std::vector<std::pair<int64_t, int>> edges;
  for (const Timeline::Slice& slice : run.slices) {
    edges.emplace_back(slice.start, 1);
    edges.emplace_back(slice.stop, -1);
  }
  std::ranges::sort(edges);
  double lag = 0;
  double worst = 0;
  int64_t last = 0;
  int busy = 0;
  for (const auto& [time, change] : edges) {
    lag = std::max(lag + (speed * busy - 1) * static_cast<double>(time - last), 0.0);
    worst = std::max(worst, lag);
    last = time;
    busy += change;
  }
  return worst;
}

Findings::RealCpu load_of(const Findings& findings, const Timeline* run) {
  Findings::RealCpu cpu;
  const std::map<CpuSet, Demand> demands = demands_of(findings);
  for (const auto& [cpus, demand] : demands) {
    cpu.share += demand.share;
  }
  const double speed = speed_of(findings.real_share(), findings.work_share());
  cpu.lag =
      cpu.share > 1
          ? VirtualTime::infinite()
          : rounded_up(std::max(bound_lag(demands), run != nullptr ? lag_in(*run, speed) : 0));
  for (size_t i = 0; i < findings.tasks.size(); ++i) {
    const TaskSet::Task& task = findings.set.tasks[i];
    if (findings.tasks[i].verdict == Verdict::kSchedulable &&
        findings.tasks[i].bound.response + cpu.lag > task.deadline) {
      cpu.late_tasks.push_back(task.name);
    }
  }
  return cpu;
}

}  // namespace

void judge_real_cpu(Findings& findings, const Timeline* timeline) {
  if (!findings.set.has_several_cpus() && (timeline == nullptr || !timeline->has_several_cpus())) {
    return;
  }
  const Findings::RealCpu& cpu =
      findings.real_cpu.emplace(load_of(findings, findings.run ? timeline : nullptr));
  const std::string need =
      format(" with all the virtual ones: at the %s rates they need %.2f%% of it",
             findings.real_share() ? "profile's" : "model's", cpu.share * 100);
  const std::string lag =
      cpu.lag.is_infinite() ? "" : ", and can put it " + milliseconds(cpu.lag.value) + " behind";
  if (cpu.keeps_up()) {
    findings.notes.push_back("The one real CPU can keep up" + need + lag +
                             ", which the deadlines allow.");
    return;
  }
  findings.faults.push_back(
      "The one real CPU cannot keep up" + need + lag +
      (lag.empty() ? "." : ", which is too late for " + quote(cpu.late_tasks.front()) + "."));
}

}  // namespace drts::tool
