#include "analysis/loops.h"

#include "analysis/callbacks.h"

namespace drts::tool {
namespace {

using Job = Timeline::Job;
using Task = Timeline::Task;

constexpr int64_t kEnoughForAPace = 3;

// A job that sleeps midway appears in the trace as several jobs with one deadline. This joins them.
void join_paused_jobs(Task& task) {
  size_t count = std::min(task.start_up_jobs, task.jobs.size());
  for (Job job : task.later_jobs()) {
    if (count > task.start_up_jobs && job.has_deadline()) {
      const Job& before = task.jobs[count - 1];
      if (before.deadline == job.deadline && !before.is_late() && before.end < job.release) {
        job.release = task.jobs[--count].release;
      }
    }
    task.jobs[count++] = job;
  }
  task.jobs.resize(count);
}

// Moves the deadlines that a loop gave its jobs, as the runtime does when it has the model. Each
// was the loop's next release, so the one before is the release that `deadline` counts from.
void move_loop_deadlines(std::span<Job> jobs, VirtualTime deadline) {
  int64_t last = -1;
  int64_t period = 0;
  for (Job& job : jobs) {
    if (!job.has_deadline()) {
      continue;
    }
    const int64_t gap = last >= 0 ? job.due - last : 0;
    const bool in_step = gap > 0 && period > 0 && gap % period == 0;
    const int64_t moved =
        (VirtualTime{gap > 0 ? last : std::min(job.release, job.due)} + deadline).value;
    last = job.due;
    period = gap;
    if (gap > 0 || job.due > job.release) {
      job.set_deadline(in_step ? moved : std::max(moved, job.due));
    }
  }
}

// Applies a deadline from a model that the run did not have, and recomputes the task's misses.
// `of_run` is the deadline that the run's model gave the task, or 0.
void judge_again(Timeline& timeline, uint32_t index, VirtualTime of_run) {
  Task& task = timeline.tasks[index];
  const int64_t last_end = task.jobs.empty() ? 0 : task.jobs.back().end;
  std::erase_if(timeline.incidents, [&](const Timeline::Incident& incident) {
    return incident.task == index && incident.problem == trace::Problem::kDeadlineMiss &&
           incident.time <= last_end;
  });
  const int64_t declared = task.period != 0 ? task.deadline : task.reserved_deadline;
  const VirtualTime deadline = std::min(
      task.given.deadline, declared != 0 ? VirtualTime{declared} : VirtualTime::infinite());
  const std::span<Job> jobs = std::span(task.jobs).last(task.later_jobs().size());
  const bool is_inferred = declared == 0 && !task.is_callback;
  if (is_inferred && of_run.value == 0) {
    move_loop_deadlines(jobs, deadline);
  }
  for (Job& job : jobs) {
    // The job may be only the rest of one that a wait cut in two, and so be due sooner.
    VirtualTime due = VirtualTime{job.release} + deadline;
    if (is_inferred && job.has_deadline()) {
      const VirtualTime release{std::max<int64_t>(job.due - of_run.value, 0)};
      due = std::min(due, of_run.value != 0 ? release + deadline : VirtualTime{job.due});
    }
    job.set_deadline(due.value);
    if (job.is_late()) {
      timeline.incidents.push_back(
          {job.end, job.end - job.deadline, index, index, trace::Problem::kDeadlineMiss});
    }
  }
}

// A real-time task that slept until a time once, and then worked for longer than it had slept
// without ever sleeping again, or blocked for good, is taken for a loop that is stuck in its first
// job.
void presume_period(Task& task, int64_t duration) {
  const int64_t delay = task.first_release - task.first_sleep;
  const int64_t until = task.exited ? task.exited_at : duration;
  const bool waited_again = std::ranges::any_of(task.jobs, [&](const Job& job) {
    const bool hung = job.end == task.blocked_at && task.resumed_at < 0 && !job.ends_in_join &&
                      !job.has_deadline() && until - job.end > delay;
    return job.end > task.first_sleep && (task.exited ? job.end != task.exited_at : !hung);
  });
  if (task.priority != 0 && task.period == 0 && task.given.deadline.value == 0 && delay > 0 &&
      !task.ended_run && !waited_again && until - task.first_release > delay) {
    task.presumed_period = delay;
    task.start_up_jobs = static_cast<size_t>(std::ranges::count_if(
        task.jobs, [&](const Job& job) { return job.end <= task.first_sleep; }));
  }
}

void drop_shutdown(Task& task) {
  std::vector<Job>& jobs = task.jobs;
  const auto drop_last = [&] {
    jobs.pop_back();
    task.has_shutdown = true;
  };
  task.has_shutdown = task.exited || task.is_callback;
  if (task.exited && !jobs.empty() && jobs.back().end == task.exited_at && !jobs.back().is_late() &&
      task.presumed_period == 0 && !task.is_callback) {
    drop_last();
  }
  // Jobs that only separate one join from the next are part of the shutdown.
  while (jobs.size() > 1 && jobs.end()[-2].ends_in_join && !jobs.back().is_late()) {
    drop_last();
  }
  task.has_shutdown |= !jobs.empty() && jobs.back().ends_in_join;
}

// Treats the jobs before the first one with a deadline as start-up, and those after the last as
// shutdown, unless they outnumber the jobs with deadlines. The first job after the last deadline is
// kept, since it was released like the others.
void keep_to_paced_jobs(Task& task) {
  const std::span<const Job> jobs = task.later_jobs();
  const auto paced = std::ranges::count_if(jobs, &Job::has_deadline);
  const auto before = std::ranges::find_if(jobs, &Job::has_deadline) - jobs.begin();
  const auto after =
      std::ranges::find_if(jobs.rbegin(), jobs.rend(), &Job::has_deadline) - jobs.rbegin();
  if (before < paced) {
    task.start_up_jobs += static_cast<size_t>(before);
  }
  if (after > 1 && after <= paced) {
    task.jobs.resize(task.jobs.size() - static_cast<size_t>(after - 1));
    task.has_shutdown = true;
  }
}

}  // namespace

bool keeps_a_pace(const Timeline::Task& task) {
  const auto paced = std::ranges::count_if(task.later_jobs(), &Job::has_deadline);
  return paced >= kEnoughForAPace || (paced != 0 && 2 * paced >= std::ssize(task.later_jobs()));
}

void find_loops(Timeline& timeline, const Timings& timings) {
  const Timings of_run = timeline.functions.timings;
  for (const auto& [name, timing] : timings) {
    timeline.functions.timings[name] = timing;
  }
  join_callbacks(timeline);
  for (uint32_t index = 0; index < timeline.tasks.size(); ++index) {
    Task& task = timeline.tasks[index];
    if (task.is_callback && task.jobs.empty()) {
      continue;
    }
    join_paused_jobs(task);
    if (timeline.functions.timings.contains(task.name)) {
      task.given = timeline.functions.timings.at(task.name);
      const VirtualTime before =
          of_run.contains(task.name) ? of_run.at(task.name).deadline : VirtualTime{};
      if (before != task.given.deadline) {
        judge_again(timeline, index, before);
        join_paused_jobs(task);
      }
    }
    presume_period(task, timeline.duration());
    drop_shutdown(task);
    if (task.period == 0 && !task.has_reservation()) {
      keep_to_paced_jobs(task);
    }
    task.has_loop = task.period != 0 || task.presumed_period != 0 ||
                    task.given.deadline.value != 0 || task.later_jobs().size() > 1 ||
                    keeps_a_pace(task);
  }
}

}  // namespace drts::tool
