#include "profile/task_loops.h"

#include <unordered_map>

#include "analysis/task_tracer.h"
#include "analysis/timeline_reader.h"

namespace drts::tool {
namespace {

// In a task's own count of ticks.
struct Stages {
  int64_t first_job_end = 0;
  int64_t loop_start = 0;
  int64_t loop_end = INT64_MAX;
  int64_t executed = 0;
};

Stages stages_of(const Timeline::Task& task) {
  const std::span<const Timeline::Job> jobs = task.recurring_jobs();
  if (jobs.empty()) {
    return {};
  }
  return {.first_job_end = task.jobs.size() > jobs.size() ? task.jobs.front().ticks : 0,
          .loop_start = task.last_start_up_job().ticks,
          .loop_end = task.has_shutdown ? jobs.back().ticks : INT64_MAX};
}

Profile::Loop loop_of(const TaskSet::Task& task) {
  Profile::Loop loop{task.name,
                     static_cast<uint8_t>(task.policy),
                     static_cast<uint32_t>(task.priority),
                     task.period.value,
                     task.jitter.value,
                     task.min_gap.value,
                     task.sleep.value,
                     task.deadline.value,
                     {}};
  for (const TaskSet::Phase& phase : task.phases) {
    loop.phases.push_back({phase.name, std::min(phase.ticks.value, TaskSet::kMaxTicks)});
  }
  return loop;
}

std::vector<Profile::Loop> declared_loops(const Profile& profile) {
  std::map<uint32_t, Profile::Loop> by_id;
  for (const Profile::Task& task : profile.tasks) {
    if (task.period_ns != 0 && task.priority <= TaskSet::kMaxPriority &&
        by_id.size() < TaskSet::kMaxTasks) {
      const auto policy =
          task.priority != 0 ? TaskSet::Policy::kFifo : TaskSet::Policy::kRateMonotonic;
      by_id[task.id] = {.name = task.name,
                        .policy = static_cast<uint8_t>(policy),
                        .priority = task.priority,
                        .period_ns = task.period_ns,
                        .deadline_ns = task.deadline_ns != 0 ? task.deadline_ns : task.period_ns,
                        .phases = {{"", 1}}};
    }
  }
  std::vector<Profile::Loop> loops;
  loops.reserve(by_id.size());
  for (auto& [id, loop] : by_id) {
    loops.push_back(std::move(loop));
  }
  return loops;
}

}  // namespace

void find_task_loops(const std::string& trace, Profile& profile) {
  const Timeline timeline = read_timeline(trace, {}, {}, kWholeTrace);
  const TracedTasks traced = trace_tasks(timeline, timeline.functions);
  for (size_t i = 0; i < std::min(traced.seen.size(), TaskSet::kMaxTasks); ++i) {
    if (timeline.tasks[traced.seen[i].task].recurs()) {
      profile.loops.push_back(loop_of(traced.set.tasks[i]));
    }
  }

  std::unordered_map<uint32_t, Stages> stages;
  for (const Timeline::Task& task : timeline.tasks) {
    stages[task.id] = stages_of(task);
  }
  for (Profile::Interval& interval : profile.intervals) {
    Stages& task = stages[profile.tasks[interval.task].id];
    if (task.executed < task.loop_start || task.executed >= task.loop_end) {
      interval.marks |=
          profile::kOutsideLoop | (task.executed < task.first_job_end ? profile::kFirstJob : 0);
    }
    task.executed += interval.ticks;
  }
}

TaskSet task_set_of(const Profile& profile, const Functions& functions) {
  TaskSet set;
  set.poll_bound = {profile.poll_bound()};
  set.quantum = functions.quantum.value != 0 ? functions.quantum : set.quantum;
  for (const Profile::Loop& loop :
       profile.loops.empty() ? declared_loops(profile) : profile.loops) {
    TaskSet::Task& task = set.tasks.emplace_back();
    task.name = loop.name;
    task.policy = static_cast<TaskSet::Policy>(loop.policy);
    task.priority = loop.priority;
    task.period = {loop.period_ns};
    task.jitter = {loop.jitter_ns};
    task.min_gap = {loop.min_gap_ns};
    task.sleep = {loop.sleep_ns};
    task.deadline = {loop.deadline_ns};
    for (const Profile::Loop::Phase& phase : loop.phases) {
      task.phases.push_back({phase.name, {phase.ticks}, functions.find(loop.name, phase.name)});
    }
  }
  return set;
}

}  // namespace drts::tool
