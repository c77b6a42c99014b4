#include "analysis/findings.h"

#include <set>

#include "analysis/costs.h"
#include "analysis/partitions.h"
#include "analysis/run_faults.h"
#include "support/diagnostics.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

const TaskSet& checked_set(const Timeline& timeline, const TracedTasks& traced) {
  if (const std::optional<std::string> why = why_not_analyzable(timeline, traced)) {
    throw Error("cannot analyze the trace " + quote(timeline.path) + ": " + *why);
  }
  return traced.set;
}

Verdict judge(const TaskSet::Task& task, VirtualTime response) {
  if (task.deadline.is_infinite()) {
    // Jobs cannot pile up for a task that sleeps after each, and an ordinary one gets its turns.
    const bool needs_bound =
        task.is_periodic() || (!task.is_endless() && task.policy != TaskSet::Policy::kOrdinary);
    return needs_bound && response.is_infinite() ? Verdict::kMayMiss : Verdict::kNoDeadline;
  }
  return response <= task.deadline ? Verdict::kSchedulable : Verdict::kMayMiss;
}

// The longest wait that outlasted the deadline of the job that made it. The trace shows such a job
// as two, so its wait is not among the task's suspensions.
int64_t longest_late_wait(const Timeline::Task& task) {
  const std::span<const Timeline::Job> jobs = task.recurring_jobs();
  int64_t longest = 0;
  for (size_t i = 1; i < jobs.size(); ++i) {
    if (jobs[i].has_deadline() && jobs[i].due < jobs[i].release) {
      longest = std::max(longest, jobs[i].release - jobs[i - 1].end);
    }
  }
  return longest;
}

}  // namespace

std::optional<std::string> why_not_analyzable(const Timeline& timeline, const TracedTasks& traced) {
  if (timeline.is_firmware) {
    return "it is of firmware, whose own kernel decides who runs, by rules that drts does not know";
  }
  const bool has_jobs = std::ranges::any_of(
      timeline.tasks, [](const Timeline::Task& task) { return !task.jobs.empty(); });
  const bool has_sleeps = std::ranges::any_of(timeline.slices, [](const Timeline::Slice& slice) {
    return slice.reason == trace::Reason::kSleep;
  });
  if (!has_jobs && has_sleeps) {
    return "it has no record of jobs; build the program again, and trace it anew";
  }
  if (traced.set.tasks.empty()) {
    return "no task in it declares a period, or sleeps or waits in a loop";
  }
  if (traced.set.tasks.size() > TaskSet::kMaxTasks) {
    return format("it has %zu tasks with recurring jobs, and the limit is %zu",
                  traced.set.tasks.size(), TaskSet::kMaxTasks);
  }
  return std::nullopt;
}

Findings::Findings(TaskSet task_set) : set(std::move(task_set)) {
  const std::vector<TaskBound> bounds = bound_responses_on_cpus(set);
  for (size_t i = 0; i < bounds.size(); ++i) {
    tasks.push_back({bounds[i], judge(set.tasks[i], bounds[i].response), {}, {}});
    const std::string name = quote(set.tasks[i].name);
    if (tasks[i].verdict == Verdict::kMayMiss && set.tasks[i].deadline.is_infinite()) {
      faults.push_back(name + " has no bound: at worst, " +
                       (bounds[i].blocking.is_infinite()
                            ? "it waits for a lock for ever."
                            : "it and the tasks above it need more than the whole CPU."));
    }
    if (bounds[i].suffers_inversion) {
      notes.push_back(name + " shares a mutex that has no inheritance with a lower task, so it " +
                      "can wait for every task in between.");
    }
    if (bounds[i].is_rough) {
      notes.push_back("The bound of " + name + " is safe but rough, as the exact one would take " +
                      "too long to find.");
    }
  }
  if (std::ranges::count(set.tasks, TaskSet::Policy::kDeadline, &TaskSet::Task::policy) != 0) {
    notes.emplace_back(
        "The bounds hold if no SCHED_DEADLINE job spends its runtime, except in the waits that "
        "count as its suspensions.");
  }
}

Findings::Findings(const Timeline& timeline, const TracedTasks& traced, bool same_model)
    : Findings(checked_set(timeline, traced)) {
  for (size_t i = 0; i < tasks.size(); ++i) {
    const Observation& seen = traced.seen[i];
    const std::string name = quote(set.tasks[i].name);
    if (timeline.tasks[seen.task].priority_changed) {
      notes.push_back("The priority of " + name + " changed between jobs. Its last one is used.");
    }
    if (!same_model) {
      continue;
    }
    Task& task = tasks[i];
    task.seen = seen;
    if (seen.worst_response > task.bound.response) {
      task.bound.response = seen.worst_response;
      notes.push_back(name + " was delayed in a way that the analysis does not model, so its " +
                      "bound is only the worst response seen.");
    }
    task.verdict = seen.misses != 0 ? Verdict::kMissed : judge(set.tasks[i], task.bound.response);
  }
  for (size_t i = 0; i < tasks.size(); ++i) {
    judge_run_of(i, timeline, traced.seen[i], same_model);
  }
  std::ranges::copy(faults_of_run(timeline), std::back_inserter(faults));
  if (timeline.end && timeline.end->ending == trace::Ending::kExit && timeline.end->status != 0) {
    notes.push_back(format("The program exited with status %d.", timeline.end->status));
  }
  if (timeline.is_part()) {
    notes.push_back("This is only the run from " + milliseconds(timeline.origin) + " to " +
                    milliseconds(timeline.origin + timeline.duration()) +
                    ". What happens outside that time is not judged.");
  }
  notes.emplace_back("Jobs and blocking are the worst in this run. Other inputs may have worse.");
  if (!same_model && std::ranges::any_of(set.tasks, [](const TaskSet::Task& task) {
        return task.blocking.value != 0 || task.suspension.value != 0;
      })) {
    notes.emplace_back(
        "Suspensions are as long as in the run, and so is blocking where this model is no slower.");
  }
  if (timeline.setup.seed != 0) {
    notes.emplace_back("The run had a seed, so each rate is that of its slowest jobs: 3/4 of a.");
  }
  if (same_model && timeline.duration() > 0) {
    const TimeUse use(timeline);
    const auto share = [&](int64_t ns) {
      return static_cast<double>(ns) / static_cast<double>(timeline.duration());
    };
    run = {timeline.origin, timeline.duration(), share(use.busy), share(use.switching),
           share(use.budget_idle)};
  }
}

// Adds the faults that the trace shows for the task, whatever its bound is.
void Findings::judge_run_of(size_t index, const Timeline& timeline, const Observation& seen,
                            bool same_model) {
  const Timeline::Task& traced = timeline.tasks[seen.task];
  const auto instant = [&](int64_t time) { return milliseconds(timeline.origin + time); };
  const std::string name = quote(traced.name);
  const auto fail = [&](Verdict verdict, const std::string& fault) {
    if (tasks[index].verdict != Verdict::kMissed) {
      tasks[index].verdict = verdict;
    }
    faults.push_back(fault);
  };
  // Another model can mend a miss in virtual time, but does not make the machine faster.
  if (same_model && seen.misses != 0) {
    fail(Verdict::kMissed, name + " missed " + count_of(seen.misses, "deadline") +
                               " in virtual time, as it will on any machine under this model.");
  }
  if (const int64_t excess = seen.real_misses - seen.misses; excess > 0) {
    fail(Verdict::kMissed,
         name + " missed " + count_of(excess, seen.misses != 0 ? "more deadline" : "deadline") +
             " in real time: the machine was busy, or is slower than the model says.");
  }
  if (const int64_t wait = same_model ? 0 : longest_late_wait(traced);
      VirtualTime{wait} > set.tasks[index].deadline) {
    fail(Verdict::kMissed, name + " waited " + milliseconds(wait) +
                               " within a job, which is longer than its deadline at any rate.");
  }
  if (seen.is_starved) {
    fail(Verdict::kMayMiss, name + " waited " + milliseconds(traced.longest_wait) +
                                " for the CPU, which is most of the run.");
  } else if (seen.silence) {
    fail(Verdict::kMayMiss, name + " finished no job from " + instant(seen.silence->from) + " to " +
                                instant(seen.silence->until) + ".");
  } else if (seen.stuck_since >= 0) {
    fail(Verdict::kMayMiss,
         name + " began work at " + instant(seen.stuck_since) +
             ", and the run ended before it came back for more: it hangs, or cannot keep up.");
  } else if (seen.slow_period != 0) {
    fail(Verdict::kMayMiss, name + " ran every " + milliseconds(seen.slow_period) +
                                " on average, but the model gives it a period of " +
                                milliseconds(traced.given.period.value) + ".");
  } else if (seen.is_cut_short) {
    // Such a job may be of any length, and so may the response of every task that it delays.
    fail(Verdict::kMayMiss, "The run ended before " + name + " had finished a job, so its bound " +
                                "and those below it may be too low. Trace a longer run.");
  } else if (traced.presumed_period != 0) {
    fail(Verdict::kMayMiss, name + " slept until a time once, and never came back for a second " +
                                "release. That sleep is taken for its period.");
  }
}

void Findings::note_unused(const Functions& functions, const Timeline& timeline) {
  // A thread is called "main" or "task-N" until it names itself, and the timeline keeps only the
  // last name. So a model's entry for such a name may well have been used.
  const auto has_task = [&](const std::string& name) {
    return name.empty() || name == "main" || name.starts_with("task-") ||
           std::ranges::count(timeline.tasks, name, &Timeline::Task::name) != 0;
  };
  std::set<std::string> unused;
  for (const auto& entry : functions.entries()) {
    const auto& [task, phase] = entry.first;
    if (!has_task(task)) {
      unused.insert("task " + quote(task));
    } else if (phase != Model::kStartUp && std::ranges::count(timeline.phases, phase) == 0) {
      unused.insert("phase " + quote(phase));
    }
  }
  if (!unused.empty()) {
    const std::string more = unused.size() > 1 ? format(" and %zu more", unused.size() - 1) : "";
    notes.push_back("The model has " + *unused.begin() + more + ", which the run lacks. If that " +
                    "code now runs under another function, these times are wrong: fit again.");
  }
}

bool Findings::all_schedulable() const {
  return faults.empty() && std::ranges::none_of(tasks, &Task::fails);
}

double Findings::work_share() const {
  double sum = 0;
  for (const Task& task : tasks) {
    sum += task.bound.work_share;
  }
  return sum;
}

double Findings::overhead_share() const {
  double sum = 0;
  for (const Task& task : tasks) {
    sum += task.bound.overhead_share;
  }
  return sum;
}

std::optional<double> Findings::real_share() const {
  double sum = 0;
  for (const Task& task : tasks) {
    if (!task.real_share) {
      return std::nullopt;
    }
    sum += *task.real_share;
  }
  return sum;
}

}  // namespace drts::tool
