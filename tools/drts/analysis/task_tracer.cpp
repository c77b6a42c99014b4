#include "analysis/task_tracer.h"

#include "analysis/costs.h"
#include "analysis/delays.h"
#include "analysis/silences.h"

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

// Sets the jitter to the most that the releases ran ahead of the task's period.
void fit_jitter(std::span<const Job> jobs, TaskSet::Task& task) {
  VirtualTime ahead;
  for (size_t i = 1; i < jobs.size(); ++i) {
    const VirtualTime gap{jobs[i].release - jobs[i - 1].release};
    ahead = std::max(ahead + task.period - gap, VirtualTime{});
    task.jitter = std::max(task.jitter, ahead);
  }
}

// Infers a period or a sleep from the releases, for a task that declared no period and has two jobs
// or more.
void infer_releases(std::span<const Job> jobs, bool only_sleeps, int64_t duration,
                    TaskSet::Task& task) {
  const Spread gaps = gaps_between(jobs);
  Spread sleeps;
  for (size_t i = 1; i < jobs.size(); ++i) {
    sleeps.add(jobs[i].release - jobs[i - 1].end);
  }
  const int64_t mean_gap = (jobs.back().release - jobs.front().release) / (std::ssize(jobs) - 1);
  // If the sleeps vary less than the gaps between releases, the task sleeps for a fixed time. A
  // loop that computes each sleep from the clock has the steadier gaps, and is periodic.
  if (only_sleeps && task.deadline.is_infinite() && sleeps.least > 0 &&
      sleeps.width() <= gaps.width()) {
    task.sleep = {sleeps.least};
  } else if (gaps.least > 0 && gaps.least >= mean_gap - mean_gap / 10) {
    task.period = {gaps.least};
  } else {
    // The releases come in bursts, so use their mean period over the run, with jitter.
    task.min_gap = {gaps.least};
    task.period = {std::max({duration / std::ssize(jobs), gaps.least, int64_t{1}})};
    fit_jitter(jobs, task);
  }
}

VirtualTime shortest_deadline(std::span<const Job> jobs) {
  VirtualTime deadline = VirtualTime::infinite();
  for (const Job& job : jobs) {
    if (job.deadline > job.release) {
      deadline = std::min(deadline, VirtualTime{job.deadline - job.release});
    }
  }
  return deadline;
}

// Under SCHED_DEADLINE, a job is due one deadline after its release only if that begins a period.
void apply_reservation(const Timeline::Task& traced, TaskSet::Task& task) {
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
    std::vector<Observation> observations = observe();
    VirtualTime longest_period;
    for (Observation& seen : observations) {
      if (timeline_.tasks[seen.task].recurs()) {
        add(seen);
        const TaskSet::Task& task = result_.set.tasks.back();
        longest_period = std::max({longest_period, task.period, task.sleep});
      }
    }
    if (result_.set.tasks.size() <= TaskSet::kMaxTasks) {
      add_delays(timeline_, functions_, result_);
    }
    find_silences(timeline_, result_);
    // A task that has a deadline is judged by that.
    for (size_t i = 0; i < result_.seen.size(); ++i) {
      Observation& seen = result_.seen[i];
      seen.is_starved = result_.set.tasks[i].deadline.is_infinite() &&
                        is_starved(timeline_, timeline_.tasks[seen.task], longest_period);
      seen.stuck_since = timeline_.tasks[seen.task].stuck_since;
    }

    // Other tasks that starved, are stuck or missed have no recurring jobs to measure, so they are
    // listed as tasks that may run for ever.
    for (Observation& seen : observations) {
      const Timeline::Task& task = timeline_.tasks[seen.task];
      seen.is_starved = longest_period.value != 0 && is_starved(timeline_, task, longest_period);
      seen.stuck_since = stuck_since(timeline_, task, longest_period);
      if (!task.recurs() &&
          (seen.is_starved || seen.stuck_since >= 0 || seen.misses + seen.real_misses != 0)) {
        add(seen);
      }
    }
    if (result_.seen.empty()) {
      add_unfinished(observations);
    }
    return std::move(result_);
  }

 private:
  // For every task of the timeline.
  std::vector<Observation> observe() const {
    std::vector<Observation> observations(timeline_.tasks.size());
    for (const Timeline::Incident& incident : timeline_.incidents) {
      Observation& seen = observations[incident.task];
      seen.misses += incident.problem == trace::Problem::kDeadlineMiss ? 1 : 0;
      seen.real_misses += incident.problem == trace::Problem::kRealDeadlineMiss ? 1 : 0;
    }
    for (size_t index = 0; index < observations.size(); ++index) {
      const Timeline::Task& task = timeline_.tasks[index];
      Observation& seen = observations[index];
      seen.task = index;
      // A task with only a deadline need never be released.
      const bool has_period =
          task.period != 0 || task.presumed_period != 0 || task.given.period.value != 0;
      seen.is_cut_short = has_period && task.recurring_jobs().empty() && !task.exited;
      for (const Job& job : task.recurring_jobs()) {
        seen.worst_response = std::max(seen.worst_response, VirtualTime{job.end - job.release});
      }
    }
    return observations;
  }

  void add(const Observation& seen) {
    result_.set.tasks.push_back(describe(seen.task));
    result_.seen.push_back(seen);
  }

  // In a run that shows no loop at all, any task that had not ended may be stuck in its first job.
  void add_unfinished(std::span<Observation> observations) {
    for (Observation& seen : observations) {
      const Timeline::Task& task = timeline_.tasks[seen.task];
      if (!task.exited && task.ticks != 0 && result_.seen.size() < TaskSet::kMaxTasks) {
        seen.stuck_since = task.jobs.empty() ? task.created_at : task.jobs.back().release;
        add(seen);
      }
    }
  }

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
    task.cpus = timeline_.cpus_of(traced);
    if (traced.has_reservation()) {
      task.policy = Policy::kDeadline;
      task.priority = 0;
    } else if (traced.priority != 0) {
      task.policy = traced.takes_turns ? Policy::kRoundRobin : Policy::kFifo;
    } else if (traced.period != 0) {
      task.policy = Policy::kRateMonotonic;
    }
    if (!traced.recurs()) {
      task.phases = {{"", {}, function(traced, 0)}};
      return task;
    }
    const VirtualTime given = traced.given.deadline;
    task.deadline = given.value != 0 ? given : shortest_deadline(traced.recurring_jobs());
    set_releases(index, task);
    if (traced.has_reservation()) {
      apply_reservation(traced, task);
    }
    if (given.value != 0) {
      task.deadline = std::min(task.deadline, given);
    }
    task.phases = longest_job(traced);
    return task;
  }

  void set_releases(size_t index, TaskSet::Task& task) const {
    const Timeline::Task& traced = timeline_.tasks[index];
    const std::span<const Job> jobs = traced.recurring_jobs();
    if (traced.period != 0) {
      task.period = {traced.period};
      task.deadline = {traced.deadline};
    } else if (traced.given.period.value != 0) {
      task.period = traced.given.period;
      fit_jitter(jobs, task);
      task.min_gap = {task.jitter.value != 0 ? gaps_between(jobs).least : 0};
    } else if (traced.presumed_period != 0) {
      task.period = task.deadline = {traced.presumed_period};
    } else if (jobs.size() > 1) {
      infer_releases(jobs, !waits_for_tasks_[index], timeline_.duration(), task);
    } else {
      // With fewer than two jobs there is no gap to measure, so the deadline serves as the period.
      const VirtualTime run{std::max<int64_t>(timeline_.duration(), 1)};
      task.period = task.deadline.is_infinite() ? run : task.deadline;
    }
  }

  Wcei function(const Timeline::Task& task, uint32_t phase) const {
    Wcei wcei = functions_.find(task.name, timeline_.phases[phase]);
    if (timeline_.setup.seed != 0) {
      wcei.rate = std::max(wcei.rate * 3 / 4, uint32_t{1});
    }
    return wcei;
  }

  // The ticks of the task's longest job, by phase. Phases that only other jobs enter are listed
  // with no ticks, since their a and b still affect the cost of a slice.
  std::vector<TaskSet::Phase> longest_job(const Timeline::Task& task) const {
    std::map<uint32_t, TaskSet::Phase> phases;
    VirtualTime longest{-1};
    std::pair<int64_t, int64_t> longest_range;
    int64_t from = task.last_start_up_job().ticks;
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
    if (phases.empty() || !task.has_shutdown) {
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
