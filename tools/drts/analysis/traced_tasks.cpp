#include "analysis/traced_tasks.h"

#include "analysis/costs.h"
#include "analysis/delays.h"

namespace drts::tool {
namespace {

using Job = Timeline::Job;
using Policy = TaskSet::Policy;

// The least and the greatest of some durations.
struct Spread {
  void add(int64_t value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  int64_t width() const { return most - least; }

  int64_t least = INT64_MAX;
  int64_t most = INT64_MIN;
};

Spread gaps_between(std::span<const Job> jobs) {
  Spread gaps;
  for (size_t i = 1; i < jobs.size(); ++i) {
    gaps.add(jobs[i].release - jobs[i - 1].release);
  }
  return gaps;
}

// Releases that come in bursts: their rate over the whole run, and how far they got ahead of it.
void fit_bursts(std::span<const Job> jobs, int64_t duration, TaskSet::Task& task) {
  task.period = {std::max({duration / std::ssize(jobs), task.min_gap.value, int64_t{1}})};
  VirtualTime ahead;
  for (size_t i = 1; i < jobs.size(); ++i) {
    const VirtualTime gap{jobs[i].release - jobs[i - 1].release};
    ahead = std::max(ahead + task.period - gap, VirtualTime{});
    task.jitter = std::max(task.jitter, ahead);
  }
}

// For a task that declared no period.
void infer_releases(std::span<const Job> jobs, bool only_sleeps, int64_t duration,
                    TaskSet::Task& task) {
  const Spread gaps = gaps_between(jobs);
  Spread sleeps;
  for (size_t i = 1; i < jobs.size(); ++i) {
    sleeps.add(jobs[i].release - jobs[i - 1].end);
  }
  for (const Job& job : jobs) {
    if (job.deadline > job.release) {
      task.deadline = std::min(task.deadline, VirtualTime{job.deadline - job.release});
    }
  }
  const int64_t mean_gap = (jobs.back().release - jobs.front().release) / (std::ssize(jobs) - 1);
  // A loop that works out each sleep from the clock keeps its gaps steadier than its sleeps.
  if (only_sleeps && task.deadline.is_infinite() && sleeps.least > 0 &&
      sleeps.width() <= gaps.width()) {
    task.sleep = {sleeps.least};
  } else if (gaps.least > 0 && gaps.least >= mean_gap - mean_gap / 10) {
    task.period = {gaps.least};
  } else {
    task.min_gap = {gaps.least};
    fit_bursts(jobs, duration, task);
  }
}

// Under SCHED_DEADLINE, a job is due one deadline after its release only if that begins a period.
void apply_reservation(const Timeline::Task& traced, TaskSet::Task& task) {
  task.policy = Policy::kDeadline;
  task.priority = 0;
  task.deadline = VirtualTime::infinite();
  const std::span<const Job> jobs = traced.recurring_jobs();
  const Spread gaps = gaps_between(jobs);
  if (jobs.size() > 1 && traced.reserved_period != 0 && gaps.least >= traced.reserved_period) {
    task.period = {gaps.least};
    task.deadline = {traced.reserved_deadline};
    task.jitter = task.min_gap = task.sleep = {};
  }
}

class Tracer {
 public:
  Tracer(const Timeline& timeline, const Functions& functions)
      : timeline_(timeline), functions_(functions), waits_for_tasks_(timeline.tasks.size()) {}

  TracedTasks run() {
    result_.set.poll_bound = {timeline_.poll_bound};
    result_.set.quantum = functions_.quantum;
    find_waits();
    std::vector<int64_t> misses(timeline_.tasks.size());
    for (const Timeline::Incident& incident : timeline_.incidents) {
      misses[incident.task] += incident.problem == trace::Problem::kDeadlineMiss ? 1 : 0;
    }
    for (size_t index = 0; index < timeline_.tasks.size(); ++index) {
      const Timeline::Task& task = timeline_.tasks[index];
      if (!task.recurs()) {
        continue;
      }
      result_.set.tasks.push_back(describe(index));
      Observation& seen = result_.seen.emplace_back(Observation{index, {}, misses[index]});
      seen.is_cut_short = task.recurring_jobs().empty() && !task.exited;
      for (const Job& job : task.recurring_jobs()) {
        seen.worst_response = std::max(seen.worst_response, VirtualTime{job.end - job.release});
      }
    }
    if (result_.set.tasks.size() <= TaskSet::kMaxTasks) {
      add_delays(timeline_, result_);
    }
    return std::move(result_);
  }

 private:
  // Finds the tasks that, between their recurring jobs, wait for anything but time.
  void find_waits() {
    for (const Timeline::Slice& slice : timeline_.slices) {
      const std::span<const Job> jobs = timeline_.tasks[slice.task].recurring_jobs();
      if (slice.reason == trace::Reason::kBlock && !slice.for_mutex && !jobs.empty() &&
          slice.stop >= jobs.front().end && slice.stop < jobs.back().end) {
        waits_for_tasks_[slice.task] = true;
      }
    }
  }

  TaskSet::Task describe(size_t index) const {
    const Timeline::Task& traced = timeline_.tasks[index];
    TaskSet::Task task;
    task.name = traced.name;
    task.priority = traced.priority;
    if (traced.priority != 0) {
      task.policy = traced.had_turn_end ? Policy::kRoundRobin : Policy::kFifo;
    } else if (traced.period != 0) {
      task.policy = Policy::kRateMonotonic;
    }
    if (traced.period != 0) {
      task.period = {traced.period};
      task.deadline = {traced.deadline};
    } else {
      infer_releases(traced.recurring_jobs(), !waits_for_tasks_[index], timeline_.duration(), task);
    }
    if (traced.has_reservation()) {
      apply_reservation(traced, task);
    }
    task.phases = longest_job(traced);
    return task;
  }

  Wcei function(const Timeline::Task& task, uint32_t phase) const {
    Wcei wcei = functions_.find(task.name, timeline_.phases[phase]);
    if (timeline_.setup.seed != 0) {
      wcei.rate = std::max(wcei.rate * 3 / 4, uint32_t{1});
    }
    return wcei;
  }

  // The phases that only other jobs enter have no ticks, but still count for b and G.
  std::vector<TaskSet::Phase> longest_job(const Timeline::Task& task) const {
    std::map<uint32_t, TaskSet::Phase> phases;
    VirtualTime longest{-1};
    std::pair<int64_t, int64_t> longest_range;
    const size_t start_up = task.jobs.size() - task.recurring_jobs().size();
    int64_t from = start_up != 0 ? task.jobs[start_up - 1].ticks : 0;
    const auto consider = [&](int64_t to) {
      VirtualTime time;
      Timeline::for_each_phase(task, from, to, [&](uint32_t phase, int64_t ticks) {
        const auto [entry, is_new] = phases.try_emplace(phase);
        if (is_new) {
          entry->second = {timeline_.phases[phase], {}, function(task, phase)};
        }
        time += time_for({ticks}, entry->second.wcei.rate);
      });
      if (time > longest) {
        longest = time;
        longest_range = {from, to};
      }
      from = to;
    };
    for (const Job& job : task.recurring_jobs()) {
      consider(job.ticks);
    }
    // What follows the last job is a job cut short, unless it is the task's shutdown.
    if (phases.empty() || (task.period != 0 && !task.exited)) {
      consider(std::max(task.ticks, from + (from < INT64_MAX ? 1 : 0)));
    }

    Timeline::for_each_phase(
        task, longest_range.first, longest_range.second,
        [&](uint32_t phase, int64_t ticks) { phases[phase].ticks += {ticks}; });
    std::vector<TaskSet::Phase> result;
    result.reserve(phases.size());
    for (auto& [index, phase] : phases) {
      result.push_back(std::move(phase));
    }
    return result;
  }

  const Timeline& timeline_;
  const Functions& functions_;
  std::vector<bool> waits_for_tasks_;
  TracedTasks result_;
};

}  // namespace

TracedTasks trace_tasks(const Timeline& timeline, const Functions& functions) {
  return Tracer(timeline, functions).run();
}

}  // namespace drts::tool
