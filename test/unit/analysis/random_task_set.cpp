#include "analysis/random_task_set.h"

#include <cmath>
#include <random>
#include <sstream>

#include "analysis/costs.h"
#include "core/program.h"

namespace drts::test {
namespace {

using Kind = Step::Kind;
using Policy = TaskSet::Policy;

constexpr int64_t kShortestPeriod = kNsPerMs;
constexpr int64_t kStartUpSlot = 10 * kNsPerMs;  // Each task starts alone, in a slot of its own.
constexpr int64_t kRunTime = 150 * kNsPerMs;

Function function_of(Wcei wcei) {
  return {wcei.rate, wcei.b.value};
}

class Generator {
 public:
  Generator(uint64_t seed, Recipe recipe) : random_(seed), recipe_(recipe) {}

  Simulation run() {
    harshness_ = sometimes(3) ? 10 : 1;
    set_.poll_bound = {between(100, 4'000) * harshness_};
    set_.quantum = {between(50'000, 1'000'000)};
    for (int i = 0; i < kMutexes; ++i) {
      set_.mutexes.push_back({"", static_cast<TaskSet::Protocol>(i % 2)});
    }
    has_priorities_ = between(0, 1) == 0;
    has_locks_ = sometimes(2);
    all_inherit_ = between(0, 2) != 0;

    program_ = {set_.quantum.value, set_.poll_bound.value, {{Class::kFifo, 1'000, {}, {}}}};
    const int count = static_cast<int>(between(2, 8));
    // UUniFast, which draws evenly from the ways to split a utilization.
    double left = static_cast<double>(between(30, 95)) / 100;
    for (int i = 1; i <= count; ++i) {
      const double rest = i < count ? left * std::pow(fraction(), 1.0 / (count - i)) : 0;
      add_task(i, (count + 1) * kStartUpSlot, left - rest);
      left = rest;
    }
    program_.tasks[0].steps.push_back({Kind::kExit});
    return results(run_on_core(program_, {}));
  }

 private:
  int64_t between(int64_t low, int64_t high) {
    return low + static_cast<int64_t>(random_() % static_cast<uint64_t>(high - low + 1));
  }
  double fraction() { return static_cast<double>(between(1, 1 << 20)) / (1 << 20); }
  bool sometimes(int one_in) { return recipe_.everything && between(1, one_in) == 1; }

  Wcei random_wcei() {
    const int64_t rate = between(300'000, 4'000'000);
    return {static_cast<uint32_t>(rate), {between(0, 8'000) * harshness_ * rate / Wcei::kRateUnit}};
  }

  void choose_rank(TaskSet::Task& task) {
    if (sometimes(8)) {
      task.policy = Policy::kOrdinary;
    } else if (has_priorities_ || !task.is_periodic()) {
      task.policy = sometimes(3) ? Policy::kRoundRobin : Policy::kFifo;
      task.priority = between(1, recipe_.everything ? 6 : 30);
    } else {
      task.policy = Policy::kRateMonotonic;
    }
  }

  void add_task(int id, int64_t first_release, double utilization) {
    TaskSet::Task& task = set_.tasks.emplace_back();
    int64_t period = std::llround(kShortestPeriod * std::pow(30, fraction()));
    period -= between(0, 1) * (period % kShortestPeriod);
    (sometimes(6) ? task.sleep : task.period) = {period};
    choose_rank(task);
    if (task.policy == Policy::kOrdinary && task.is_periodic()) {
      task.sleep = std::exchange(task.period, {});  // Declaring a period would raise its rank.
    }
    const std::vector<Step> job = make_job(task, utilization * static_cast<double>(period));

    std::vector<Step>& main = program_.tasks[0].steps;
    main.push_back({.kind = Kind::kSleepUntil, .amount = id * kStartUpSlot});
    main.push_back({.kind = Kind::kStart, .target = id});

    // Main makes two calls in the slot, and the task one, before the offset counts.
    const Wcei wcei = task.phases.back().wcei;
    const int64_t now = id * kStartUpSlot + 2 * kCallTicks +
                        tool::time_for(wcei.b + Ticks{kCallTicks}, wcei.rate).value;
    // A release just after another is the worst for the task that it preempts.
    first_release += recipe_.together ? 0 : between(0, between(0, 1) != 0 ? period : 50'000);
    Script script{Class::kOrdinary, static_cast<int>(task.priority), function_of(wcei), {}};
    if (task.priority != 0) {
      script.policy = task.policy == Policy::kFifo ? Class::kFifo : Class::kRoundRobin;
    }
    script.steps.push_back(task.is_periodic() ? Step{.kind = Kind::kSetPeriod,
                                                     .amount = period,
                                                     .deadline = 3 * period,
                                                     .offset = first_release - now}
                                              : Step{Kind::kSleepUntil, first_release});
    for (int64_t time = 0; time < kRunTime; time += period) {
      script.steps.insert(script.steps.end(), job.begin(), job.end());
      if (sometimes(4)) {
        shorten(std::span(script.steps).last(job.size()));
      }
    }
    script.steps.push_back({Kind::kExit});
    program_.tasks.push_back(std::move(script));
  }

  void shorten(std::span<Step> job) {
    for (Step& step : job) {
      step.amount = step.kind == Kind::kCompute ? between(1, step.amount) : step.amount;
    }
  }

  // Fills in the task's phases, locks, charges and suspensions to match the steps.
  std::vector<Step> make_job(TaskSet::Task& task, double work_ns) {
    const int64_t phases = between(0, 2) == 0 ? between(2, 3) : 1;
    std::vector<Step> steps;
    for (int64_t i = 0; i < phases; ++i) {
      const Wcei wcei = random_wcei();
      if (phases > 1) {
        steps.push_back({.kind = Kind::kPhase, .function = function_of(wcei)});
      }
      // A phase ends in a call: the next marker, or the end of the job and then the first marker.
      const bool wraps = phases > 1 && i == phases - 1;
      task.phases.push_back({"", {kCallTicks * (wraps ? 2 : 1)}, wcei});
      const auto ticks = std::llround(work_ns * wcei.rate / Wcei::kRateUnit) / phases;
      add_work(task, std::max<int64_t>(ticks / 3, 1), steps);
    }
    steps.push_back(task.is_periodic() ? Step{Kind::kNextPeriod}
                                       : Step{Kind::kSleep, task.sleep.value});
    return steps;
  }

  void add_work(TaskSet::Task& task, int64_t third, std::vector<Step>& steps) {
    Ticks& ticks = task.phases.back().ticks;
    for (int part = 0; part < 3; ++part) {
      ticks += {third};
      if (has_locks_ && sometimes(3)) {
        const int mutex = static_cast<int>(between(0, kMutexes - 1)) | (all_inherit_ ? 1 : 0);
        steps.insert(
            steps.end(),
            {{Kind::kLock, kForEver, mutex}, {Kind::kCompute, third}, {Kind::kUnlock, 0, mutex}});
        ticks += {2 * kCallTicks};
        note_lock(task, static_cast<size_t>(mutex), {third + kCallTicks});
      } else if (sometimes(15)) {
        steps.push_back({Kind::kLibraryCharge, third});
        task.library = std::max(task.library, Ticks{third});
      } else {
        steps.push_back({Kind::kCompute, third});
      }
      if (task.is_periodic() && sometimes(20)) {
        steps.push_back({Kind::kSleep, between(1, task.period.value / 5)});
        ticks += {kCallTicks};
        task.suspension += {steps.back().amount};
        ++task.suspensions;
      }
    }
  }

  static void note_lock(TaskSet::Task& task, size_t mutex, Ticks section) {
    const auto lock = std::ranges::find(task.locks, mutex, &TaskSet::Lock::mutex);
    if (lock == task.locks.end()) {
      task.locks.push_back({mutex, section});
    } else {
      *lock = {mutex, std::max(lock->ticks, section), lock->count + 1};
    }
  }

  Simulation results(const Log& log) {
    Simulation simulation{set_, {}};
    for (const std::string& totals : std::span(log).last(set_.tasks.size())) {
      std::istringstream fields(totals);
      std::string skip;
      int64_t preemptions = 0;
      int64_t response = 0;
      fields >> skip >> skip >> skip >> skip >> preemptions >> skip >> response;
      simulation.preemptions += preemptions;
      simulation.worst_responses.push_back({response});
    }
    return simulation;
  }

  std::mt19937_64 random_;
  Recipe recipe_;
  TaskSet set_;
  Program program_;
  int64_t harshness_ = 1;
  bool has_priorities_ = false;
  bool has_locks_ = false;
  bool all_inherit_ = false;
};

}  // namespace

Simulation simulate_random_task_set(uint64_t seed, Recipe recipe) {
  return Generator(seed, recipe).run();
}

}  // namespace drts::test
