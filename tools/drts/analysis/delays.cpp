#include "analysis/delays.h"

#include <ranges>

#include "analysis/costs.h"
#include "analysis/lock_blocking.h"

namespace drts::tool {
namespace {

using Slice = Timeline::Slice;

struct Delays {
  VirtualTime blocking;
  VirtualTime suspension;
  int64_t suspensions = 0;
  // For each other task, how much of its start-up or shutdown is already covered by the one job
  // that the analysis counts for it.
  std::map<uint32_t, VirtualTime> stood_in;
};

// The state of one task during the pass over the slices.
struct Cursor {
  int64_t rank = 0;
  bool has_reservation = false;
  TaskSet::Task* task = nullptr;  // Null unless its jobs recur.

  // Outside this time the task does work that the analysis does not count, such as its start-up.
  Timeline::Span loop;
  VirtualTime job;  // What the analysis counts for each of its releases.
  // Whether its start-up, and its shutdown, are spaced from its recurring jobs as another job would
  // be.
  bool starts_in_step = false;
  bool ends_in_step = false;

  std::span<const Timeline::Job> jobs_left;
  const Slice* last_slice = nullptr;
  Delays of_job;

  // Any task below this rank can block it. Under SCHED_DEADLINE that includes tasks of its own
  // rank, which may have later deadlines.
  int64_t blocked_below() const { return rank + (has_reservation ? 1 : 0); }
};

class DelayFinder {
 public:
  DelayFinder(const Timeline& timeline, const Functions& functions, TracedTasks& traced)
      : timeline_(timeline),
        traced_(traced),
        slowdowns_(timeline, functions),
        cursors_(timeline.tasks.size()),
        preemption_(dearest_preemption(traced.set)) {
    for (size_t i = 0; i < cursors_.size(); ++i) {
      cursors_[i].rank = rank_of(timeline.tasks[i].priority, {timeline.tasks[i].period});
      cursors_[i].has_reservation = timeline.tasks[i].has_reservation();
    }
    for (size_t i = 0; i < traced.seen.size(); ++i) {
      const Timeline::Task& task = timeline.tasks[traced.seen[i].task];
      Cursor& cursor = cursors_[traced.seen[i].task];
      cursor.task = &traced.set.tasks[i];
      cursor.jobs_left = task.recurring_jobs();
      const std::span<const Timeline::Job> jobs = cursor.jobs_left;
      cursor.loop = task.loop();
      const Costs costs(traced.set, *cursor.task);
      cursor.job = costs.work + costs.slice;
      if (!jobs.empty() && cursor.task->is_periodic()) {
        cursor.starts_in_step =
            cursor.loop.from - task.last_start_up_job().release >= cursor.task->period.value;
        cursor.ends_in_step = jobs.back().has_deadline();
      }
    }
  }

  void run() {
    for (const Slice& slice : timeline_.slices) {
      Cursor& cursor = cursors_[slice.task];
      while (!cursor.jobs_left.empty() && cursor.jobs_left.front().end < slice.start) {
        cursor.jobs_left = cursor.jobs_left.subspan(1);
        cursor.of_job = {};
      }
      if (!cursor.jobs_left.empty() && cursor.jobs_left.front().release <= slice.start) {
        add_gap_before(slice, cursor);
      }
      cursor.last_slice = &slice;
      earlier_[slice.cpu].push_back(&slice);
    }
    add_lock_blocking(timeline_, slowdowns_, traced_);
    add_late_events();
  }

 private:
  struct Gap {
    // Time in which other tasks did work that the analysis does not count as interference.
    VirtualTime uncounted;
    VirtualTime idle;
  };

  // Whether a timer ended the slice and the same task ran on, since no task of higher priority
  // woke. That costs nothing with several CPUs. The slice must not be the last.
  bool is_interrupted(const Slice& slice) const {
    return slice.reason == trace::Reason::kBudget && (&slice + 1)->task == slice.task &&
           !timeline_.has_several_cpus();
  }

  // The part of `time`, spent in a higher task's start-up or shutdown, that counts as blocking of
  // `victim`. The victim's bound already allows for one job of that task. If the start-up or
  // shutdown came in place of that job, only the excess counts.
  VirtualTime beyond_one_job(const Slice& slice, VirtualTime time, Cursor& victim) const {
    const Cursor& owner = cursors_[slice.task];
    const Timeline::Job& job = victim.jobs_left.front();
    const bool stands_in = slice.start < owner.loop.from
                               ? owner.starts_in_step || job.end <= owner.loop.from
                               : owner.ends_in_step || job.release >= owner.loop.until;
    if (owner.task == nullptr || &owner == &victim || !stands_in) {
      return time;
    }
    VirtualTime& used = victim.of_job.stood_in[slice.task];
    const VirtualTime covered = std::min(time, owner.job + preemption_ - used);
    used += covered;
    return time - covered;
  }

  // Classifies the time from `since` until the victim's `slice` starts, on its CPU.
  Gap look_back(const Slice& slice, int64_t since, int64_t rank, Cursor& victim) const {
    Gap gap{.uncounted = {}, .idle = {slice.start - since}};
    for (const Slice* other : std::views::reverse(earlier_[slice.cpu])) {
      if (other->stop <= since) {
        break;
      }
      const Cursor& owner = cursors_[other->task];
      const int64_t start = std::max(other->start, since);
      const VirtualTime length{other->stop - start};
      gap.idle -= length;
      if (owner.rank < rank) {
        // A lower task that was already running at `since` delayed the release itself, which
        // add_late_events counts.
        gap.uncounted +=
            other->start >= since ? slowdowns_.stretch(other->task, length) : VirtualTime{};
        continue;
      }
      const VirtualTime counted{std::max<int64_t>(
          0, std::min(other->stop, owner.loop.until) - std::max(start, owner.loop.from))};
      if (is_interrupted(*other)) {
        gap.uncounted += preemption_;
      }
      if (counted < length) {
        const VirtualTime switching = is_interrupted(*other) ? VirtualTime{} : preemption_;
        gap.uncounted += beyond_one_job(
            *other, slowdowns_.stretch(other->task, length - counted) + switching, victim);
      }
    }
    return gap;
  }

  void add_gap_before(const Slice& slice, Cursor& cursor) const {
    const int64_t release = cursor.jobs_left.front().release;
    const Slice* last = cursor.last_slice;
    const bool resumes = last != nullptr && last->stop > release;
    const bool spent_runtime =
        resumes && cursor.has_reservation && last->reason == trace::Reason::kQuantum;
    const bool suspended = spent_runtime || (resumes && !trace::is_preemption(last->reason));
    int64_t since = resumes ? last->stop : release;
    Delays& delays = cursor.of_job;
    delays.suspensions += suspended ? 1 : 0;

    const bool timer_woke_it = suspended && slice.timer >= since;
    if (timer_woke_it) {
      delays.suspension += {slice.timer - since};
      since = slice.timer;
    }
    const Gap gap = look_back(
        slice, since, suspended && last->for_mutex ? cursor.blocked_below() : cursor.rank, cursor);
    if (resumes && is_interrupted(*last)) {
      delays.blocking += preemption_;
    }
    if (suspended && !timer_woke_it) {
      (last->for_mutex ? delays.blocking : delays.suspension) += gap.uncounted + gap.idle;
    } else {
      delays.blocking += gap.uncounted;
    }

    TaskSet::Task& task = *cursor.task;
    task.blocking = std::max(task.blocking, delays.blocking);
    task.suspension = std::max(task.suspension, delays.suspension);
    task.suspensions = std::max(task.suspensions, delays.suspensions);
  }

  // A long library call that delayed one release could delay a release of any task above its
  // caller, so each of those gets it as blocking.
  void add_late_events() {
    std::vector<VirtualTime> worst(cursors_.size());
    for (const uint32_t cpu : EachCpu{timeline_.cpus}) {
      find_late_events(timeline_.has_several_cpus() ? only_cpu(cpu) : kAnyCpu, worst);
    }
    for (Observation& seen : traced_.seen) {
      seen.late_release = worst[seen.task];
      cursors_[seen.task].task->blocking += seen.late_release;
    }
  }

  // Among the tasks that may use one of these CPUs.
  void find_late_events(CpuSet cpus, std::vector<VirtualTime>& worst_of_task) const {
    const auto is_there = [&](size_t task) { return (timeline_.tasks[task].cpus & cpus) != 0; };
    std::map<int64_t, VirtualTime> worst_of_rank;
    for (const Timeline::Incident& incident : timeline_.incidents) {
      if (incident.problem == trace::Problem::kBlocking && is_there(incident.running)) {
        VirtualTime& worst = worst_of_rank[cursors_[incident.running].rank];
        worst = std::max(worst, slowdowns_.stretch(incident.running, {incident.late}));
      }
    }
    VirtualTime worst_below;
    for (auto& [rank, worst] : worst_of_rank) {
      worst = worst_below = std::max(worst_below, worst);
    }
    for (size_t i = 0; i < cursors_.size(); ++i) {
      const auto above = worst_of_rank.lower_bound(cursors_[i].blocked_below());
      if (is_there(i) && above != worst_of_rank.begin()) {
        worst_of_task[i] = std::max(worst_of_task[i], std::prev(above)->second);
      }
    }
  }

  const Timeline& timeline_;
  TracedTasks& traced_;
  Slowdowns slowdowns_;
  std::vector<Cursor> cursors_;
  std::array<std::vector<const Slice*>, kMaxCpus> earlier_;  // The slices so far, by CPU.
  VirtualTime preemption_;
};

}  // namespace

void add_delays(const Timeline& timeline, const Functions& functions, TracedTasks& traced) {
  DelayFinder(timeline, functions, traced).run();
}

}  // namespace drts::tool
