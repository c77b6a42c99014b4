#include "analysis/callbacks.h"

#include <map>
#include <numeric>

namespace drts::tool {
namespace {

using Job = Timeline::Job;
using Task = Timeline::Task;

// The threads of each timer, in order, by the task that the runtime keeps for that timer. Unlike a
// task of the program's with the same name, it never stops at a line of source.
std::map<uint32_t, std::vector<uint32_t>> find_callbacks(const Timeline& timeline) {
  std::vector<bool> has_source(timeline.tasks.size());
  for (const Timeline::Slice& slice : timeline.slices) {
    if (slice.site != 0) {
      has_source[slice.task] = true;
    }
  }
  std::map<uint32_t, std::vector<uint32_t>> callbacks;
  for (uint32_t index = 0; index < timeline.tasks.size(); ++index) {
    const Task& task = timeline.tasks[index];
    if (task.creator && timeline.tasks[*task.creator].name == "timer" &&
        !has_source[*task.creator] && task.period == 0) {
      callbacks[*task.creator].push_back(index);
    }
  }
  return callbacks;
}

// The expiry that a thread was started for is the release of the timer's job that started it.
int64_t release_of(const Task& thread, const Task& timer) {
  const auto job = std::ranges::upper_bound(timer.jobs, thread.created_at, {}, &Job::end);
  return job != timer.jobs.end() && job->release <= thread.created_at ? job->release
                                                                      : thread.created_at;
}

class Joiner {
 public:
  explicit Joiner(Timeline& timeline)
      : timeline_(timeline),
        owner_(timeline.tasks.size()),
        ticks_before_(owner_.size()),
        first_run_(owner_.size(), INT64_MAX) {
    std::iota(owner_.begin(), owner_.end(), 0);
    answers_for_ = owner_;
    for (const Timeline::Slice& slice : timeline.slices) {
      first_run_[slice.task] = std::min(first_run_[slice.task], slice.start);
    }
  }

  void join(const Task& timer, std::span<const uint32_t> threads) {
    const auto has_ended = [&](uint32_t index) {
      const Task& thread = timeline_.tasks[index];
      return thread.exited && !thread.ended_run && !thread.jobs.empty();
    };
    const auto first = std::ranges::find_if(threads, has_ended);
    const uint32_t head = first != threads.end() ? *first : threads.front();
    Task joined;
    joined.name = timeline_.tasks[head].name;
    joined.priority = timeline_.tasks[head].priority;
    joined.takes_turns = timeline_.tasks[head].takes_turns;
    joined.is_callback = true;
    joined.start_up_jobs = 0;
    const Timings& timings = timeline_.functions.timings;
    const Timing given = timings.contains(joined.name) ? timings.at(joined.name) : Timing{};

    for (size_t i = 0; i < threads.size(); ++i) {
      const uint32_t index = threads[i];
      Task& thread = timeline_.tasks[index];
      const int64_t release = release_of(thread, timer);
      const bool is_overdue = given.deadline.value != 0
                                  ? timeline_.duration() - release > given.deadline.value
                                  : i + 2 < threads.size();
      answers_for_[index] = head;
      if (has_ended(index) && first_run_[index] >= joined.exited_at &&
          thread.ticks <= INT64_MAX - joined.ticks) {
        owner_[index] = head;
        ticks_before_[index] = joined.ticks;
        append(thread, release, joined);
      } else if (!thread.exited && is_overdue && joined.stuck_since < 0) {
        joined.stuck_since = release;
      }
      thread.is_callback = true;
      thread.jobs.clear();
      thread.resumed_at = -1;
    }
    if (first == threads.end()) {
      timeline_.tasks[head].stuck_since = joined.stuck_since;
      return;
    }
    // The program may stop its timer when it likes, unless the model says that it runs regularly.
    joined.exited = timer.exited || given.period.value == 0;
    timeline_.tasks[head] = std::move(joined);
  }

  void renumber() {
    std::vector<uint32_t> new_index(owner_.size());
    std::vector<Task> tasks;
    for (uint32_t index = 0; index < owner_.size(); ++index) {
      if (owner_[index] == index) {
        new_index[index] = static_cast<uint32_t>(tasks.size());
        tasks.push_back(std::move(timeline_.tasks[index]));
        tasks.back().creator.reset();
      }
    }
    timeline_.tasks = std::move(tasks);
    for (Timeline::Sample& sample : timeline_.samples) {
      sample.ticks = moved(sample.ticks, timeline_.slices[sample.slice].task);
    }
    for (Timeline::Slice& slice : timeline_.slices) {
      slice.ticks = moved(slice.ticks, slice.task);
      slice.task = new_index[owner_[slice.task]];
    }
    for (Timeline::Incident& incident : timeline_.incidents) {
      incident.task = new_index[owner_[answers_for_[incident.task]]];
      incident.running = new_index[owner_[incident.running]];
    }
    for (Timeline::LockWait& wait : timeline_.lock_waits) {
      wait.task = new_index[owner_[wait.task]];
      if (wait.holder) {
        wait.holder = new_index[owner_[*wait.holder]];
      }
    }
    for (Timeline::Section& section : timeline_.sections) {
      section.task = new_index[owner_[section.task]];
    }
    for (Timeline::Departed& departure : timeline_.departures) {
      departure.task = new_index[owner_[departure.task]];
    }
  }

 private:
  // Adds a thread's whole life as one job. Each thread begins in no phase.
  static void append(const Task& thread, int64_t release, Task& joined) {
    Job job{.release = std::max(release, joined.jobs.empty() ? 0 : joined.jobs.back().release),
            .end = thread.exited_at,
            .ticks = joined.ticks + thread.ticks};
    job.release = std::min(job.release, job.end);
    job.set_deadline(thread.jobs.back().due);
    joined.jobs.push_back(job);
    if (!joined.markers.empty() && joined.markers.back().phase != 0) {
      joined.markers.push_back({joined.exited_at, joined.ticks, 0});
    }
    for (const Timeline::Marker& marker : thread.markers) {
      joined.markers.push_back({marker.time, joined.ticks + marker.ticks, marker.phase});
    }
    joined.priority_changed |= joined.priority != thread.priority;
    joined.priority = thread.priority;
    joined.longest_wait = std::max(joined.longest_wait, thread.longest_wait);
    joined.ticks = job.ticks;
    joined.exited_at = job.end;
  }

  // A thread's count, as a count of the task that it is now part of.
  int64_t moved(int64_t ticks, uint32_t thread) const {
    return std::min(ticks, INT64_MAX - ticks_before_[thread]) + ticks_before_[thread];
  }

  Timeline& timeline_;
  // Each of these is by a task's index in the trace.
  std::vector<uint32_t> owner_;        // The task that it is now part of.
  std::vector<uint32_t> answers_for_;  // The task that takes its incidents.
  std::vector<int64_t> ticks_before_;
  std::vector<int64_t> first_run_;
};

}  // namespace

void join_callbacks(Timeline& timeline) {
  const auto callbacks = find_callbacks(timeline);
  if (callbacks.empty()) {
    return;
  }
  Joiner joiner(timeline);
  for (const auto& [timer, threads] : callbacks) {
    joiner.join(timeline.tasks[timer], threads);
  }
  joiner.renumber();
}

}  // namespace drts::tool
