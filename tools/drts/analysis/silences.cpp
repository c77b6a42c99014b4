#include "analysis/silences.h"

#include "analysis/loops.h"

namespace drts::tool {
namespace {

using Job = Timeline::Job;

// When a task last gave up the CPU in each way.
struct LastWaits {
  int64_t sleep = -1;
  int64_t block = -1;
};

std::vector<LastWaits> find_last_waits(const Timeline& timeline) {
  std::vector<LastWaits> waits(timeline.tasks.size());
  for (const Timeline::Slice& slice : timeline.slices) {
    if (slice.reason == trace::Reason::kSleep) {
      waits[slice.task].sleep = slice.stop;
    } else if (slice.reason == trace::Reason::kBlock) {
      waits[slice.task].block = slice.stop;
    }
  }
  return waits;
}

// Whether the time from `since` on looks like a shutdown: the task joins other threads, or sleeps
// and then exits. The task that calls exit may wait in any way first.
bool shuts_down(const Timeline::Task& task, const LastWaits& waits, int64_t since) {
  return task.ended_run || task.last_join >= since ||
         (task.exited && waits.sleep > since && waits.block <= since);
}

std::optional<Timeline::Span> silence_of(const Timeline& timeline, const Timeline::Task& task,
                                         const LastWaits& waits, VirtualTime deadline) {
  const int64_t until = task.exited ? task.exited_at : timeline.duration();
  const bool is_given = task.period == 0 && task.given.period.value != 0;
  VirtualTime period = is_given ? task.given.period : VirtualTime{task.longest_period};
  // The source of a task's releases may stop a little before the run does, so a gap of under a
  // tenth of the run is ignored.
  const VirtualTime least{is_given ? timeline.duration() / 10 : 0};
  const auto is_long = [&](int64_t from, int64_t to) {
    return VirtualTime{to - from} > std::max(period + period + deadline, least);
  };

  const Job* last = nullptr;
  for (const Job& job : task.recurring_jobs()) {
    if (!job.has_deadline()) {
      continue;
    }
    if (is_given && last != nullptr && is_long(last->end, job.release)) {
      return Timeline::Span{last->end, job.release};
    }
    if (!is_given && task.period == 0) {
      const int64_t gap =
          last != nullptr ? job.release - last->release : job.deadline - job.release;
      period = std::max(period, VirtualTime{gap});
    }
    last = &job;
  }
  if (last == nullptr) {
    return is_given && is_long(0, timeline.duration())
               ? std::optional(Timeline::Span{0, timeline.duration()})
               : std::nullopt;
  }
  return is_long(last->end, until) && !shuts_down(task, waits, last->end)
             ? std::optional(Timeline::Span{last->end, until})
             : std::nullopt;
}

// The mean gap between the task's releases, if over a tenth of those that the model's period calls
// for never came. Else 0.
int64_t slow_period_of(const Timeline::Task& task) {
  const std::span<const Job> jobs = task.recurring_jobs();
  const int64_t period = task.given.period.value;
  if (period == 0 || jobs.size() < 2) {
    return 0;
  }
  // A long job may have served several releases without a wait between them.
  int64_t served = 0;
  for (const Job& job : jobs.first(jobs.size() - 1)) {
    served += 1 + (job.end - job.release) / period;
  }
  const int64_t span = jobs.back().release - jobs.front().release;
  const int64_t expected = span / period;
  return expected - served > std::max<int64_t>(expected / 10, 2) ? span / served : 0;
}

}  // namespace

void find_silences(const Timeline& timeline, TracedTasks& traced) {
  const std::vector<LastWaits> waits = find_last_waits(timeline);
  for (size_t i = 0; i < traced.seen.size(); ++i) {
    Observation& seen = traced.seen[i];
    const Timeline::Task& task = timeline.tasks[seen.task];
    const bool has_pace =
        task.given.deadline.value != 0 ? task.given.period.value != 0 : keeps_a_pace(task);
    if (task.period != 0 || has_pace) {
      seen.silence = silence_of(timeline, task, waits[seen.task], traced.set.tasks[i].deadline);
      seen.slow_period = slow_period_of(task);
    }
  }
}

int64_t stuck_since(const Timeline& timeline, const Timeline::Task& task,
                    VirtualTime longest_period) {
  // An ordinary task may well wait for a start signal, and then compute for as long as it can.
  const bool never_caught_up =
      !task.recurs() && !task.exited && task.priority != 0 && task.resumed_at >= 0 &&
      VirtualTime{timeline.duration() - task.resumed_at} >
          std::max(longest_period + longest_period, VirtualTime{timeline.duration() / 2});
  return never_caught_up && task.stuck_since < 0 ? task.resumed_at : task.stuck_since;
}

bool is_starved(const Timeline& timeline, const Timeline::Task& task, VirtualTime longest_period) {
  return task.longest_wait > std::max(longest_period.value, timeline.duration() / 2);
}

}  // namespace drts::tool
