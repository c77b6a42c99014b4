#include "analysis/delays.h"

#include <ranges>

#include "analysis/costs.h"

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
  int64_t counted_from = 0;
  int64_t counted_until = 0;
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
  DelayFinder(const Timeline& timeline, TracedTasks& traced)
      : timeline_(timeline), cursors_(timeline.tasks.size()) {
    for (size_t i = 0; i < cursors_.size(); ++i) {
      cursors_[i].rank = rank_of(timeline.tasks[i].priority, {timeline.tasks[i].period});
      cursors_[i].has_reservation = timeline.tasks[i].has_reservation();
    }
    for (size_t i = 0; i < traced.seen.size(); ++i) {
      const Timeline::Task& task = timeline.tasks[traced.seen[i].task];
      Cursor& cursor = cursors_[traced.seen[i].task];
      cursor.task = &traced.set.tasks[i];
      recurring_.push_back(&cursor);
      cursor.jobs_left = task.recurring_jobs();
      const std::span<const Timeline::Job> jobs = cursor.jobs_left;
      const Timeline::Job start_up = task.jobs.size() > jobs.size()
                                         ? task.jobs[task.jobs.size() - jobs.size() - 1]
                                         : Timeline::Job{};
      cursor.counted_from = task.period != 0 ? task.period_declared_at
                            : jobs.empty()   ? start_up.end
                                             : jobs.front().release;
      cursor.counted_until = !task.has_shutdown || jobs.empty() ? INT64_MAX : jobs.back().end;
      const Costs costs(traced.set, *cursor.task);
      cursor.job = costs.work + costs.slice;
      if (!jobs.empty() && cursor.task->is_periodic()) {
        cursor.starts_in_step = cursor.counted_from - start_up.release >= cursor.task->period.value;
        cursor.ends_in_step = jobs.back().has_deadline();
      }
      preemption_ = std::max(preemption_, costs.preemption());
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
    add_sections();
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
    const bool stands_in = slice.start < owner.counted_from
                               ? owner.starts_in_step || job.end <= owner.counted_from
                               : owner.ends_in_step || job.release >= owner.counted_until;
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
        gap.uncounted += other->start >= since ? length : VirtualTime{};
        continue;
      }
      const VirtualTime counted{std::max<int64_t>(
          0, std::min(other->stop, owner.counted_until) - std::max(start, owner.counted_from))};
      if (is_interrupted(*other)) {
        gap.uncounted += preemption_;
      }
      if (counted < length) {
        const VirtualTime switching = is_interrupted(*other) ? VirtualTime{} : preemption_;
        gap.uncounted += beyond_one_job(*other, length - counted + switching, victim);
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

  // Without inheritance, the tasks above the holder preempt it while the victim waits. Those that
  // the victim's bound has anyway make that wait longer, and are no part of its blocking.
  VirtualTime wait_for(const Timeline::Section& section, const Cursor& victim) const {
    constexpr int kMostRounds = 64;
    const VirtualTime alone = VirtualTime{section.running} + preemption_;
    const Cursor& holder = cursors_[section.task];
    VirtualTime blocking = alone;
    VirtualTime wait = alone;
    for (int round = 0; section.may_invert && round < kMostRounds; ++round) {
      VirtualTime counted;
      blocking = alone;
      for (const Cursor* other : recurring_) {
        const TaskSet::Task& task = *other->task;
        if (other == &victim || other->rank <= holder.rank ||
            (task.cpus & holder.task->cpus) == 0) {
          continue;
        }
        const int64_t cycle = std::max<int64_t>((task.period + task.sleep).value, 1);
        const int64_t jobs = (wait + task.jitter).value / cycle + 1;
        const bool is_counted = other->rank >= victim.rank && (task.cpus & victim.task->cpus) != 0;
        (is_counted ? counted : blocking) += times(other->job + preemption_, jobs);
      }
      if (std::exchange(wait, blocking + counted) == blocking + counted ||
          wait.value > timeline_.duration()) {
        break;
      }
    }
    return blocking;
  }

  // With other offsets, a job could wait for all of a critical section that it met only the end of,
  // or never met. That goes for each lock that it shares with a lower task or with another CPU.
  void add_sections() {
    std::map<uint64_t, std::map<uint32_t, Timeline::Section>> longest;  // By lock and task.
    for (const Timeline::Section& section : timeline_.sections) {
      if (const Cursor& holder = cursors_[section.task]; holder.task != nullptr &&
                                                         section.start >= holder.counted_from &&
                                                         section.start < holder.counted_until) {
        Timeline::Section& known = longest[section.lock][section.task];
        known = section.running >= known.running ? section : known;
      }
    }
    struct Exposure {
      VirtualTime by_locks;
      std::map<uint32_t, VirtualTime> by_holder;
      bool is_remote = false;
    };
    std::map<uint32_t, Exposure> exposures;
    for (const auto& [lock, users] : longest) {
      for (const uint32_t victim : users | std::views::keys) {
        Exposure& exposure = exposures[victim];
        VirtualTime worst;
        for (const auto& [holder, section] : users) {
          const bool is_remote =
              timeline_.has_several_cpus() &&
              !std::has_single_bit(cursors_[victim].task->cpus | cursors_[holder].task->cpus);
          if (holder != victim &&
              (is_remote || cursors_[holder].rank < cursors_[victim].blocked_below())) {
            const VirtualTime wait = wait_for(section, cursors_[victim]);
            worst = std::max(worst, wait);
            exposure.by_holder[holder] = std::max(exposure.by_holder[holder], wait);
            exposure.is_remote |= is_remote;
          }
        }
        exposure.by_locks += worst;
      }
    }
    // A job waits once for each lock, and once for each holder, whichever comes to less.
    for (const auto& [victim, exposure] : exposures) {
      VirtualTime by_holders;
      for (const VirtualTime wait : exposure.by_holder | std::views::values) {
        by_holders += wait;
      }
      TaskSet::Task& task = *cursors_[victim].task;
      task.blocking = std::max(task.blocking, std::min(exposure.by_locks, by_holders));
      task.suspensions = std::max<int64_t>(task.suspensions, exposure.is_remote ? 1 : 0);
    }
  }

  // A long library call that delayed one release could delay a release of any task above its
  // caller, so each of those gets it as blocking.
  void add_late_events() {
    std::vector<VirtualTime> worst(cursors_.size());
    for (const uint32_t cpu : EachCpu{timeline_.cpus}) {
      find_late_events(timeline_.has_several_cpus() ? only_cpu(cpu) : kAnyCpu, worst);
    }
    for (size_t i = 0; i < cursors_.size(); ++i) {
      if (cursors_[i].task != nullptr) {
        cursors_[i].task->blocking += worst[i];
      }
    }
  }

  // Among the tasks that may use one of these CPUs.
  void find_late_events(CpuSet cpus, std::vector<VirtualTime>& worst_of_task) const {
    const auto is_there = [&](size_t task) { return (timeline_.tasks[task].cpus & cpus) != 0; };
    std::map<int64_t, VirtualTime> worst_of_rank;
    for (const Timeline::Incident& incident : timeline_.incidents) {
      if (incident.problem == trace::Problem::kBlocking && is_there(incident.running)) {
        VirtualTime& worst = worst_of_rank[cursors_[incident.running].rank];
        worst = std::max(worst, VirtualTime{incident.late});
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
  std::vector<Cursor> cursors_;
  std::vector<const Cursor*> recurring_;
  std::array<std::vector<const Slice*>, kMaxCpus> earlier_;  // The slices so far, by CPU.
  VirtualTime preemption_;  // The highest cost of preempting any task.
};

}  // namespace

void add_delays(const Timeline& timeline, TracedTasks& traced) {
  DelayFinder(timeline, traced).run();
}

}  // namespace drts::tool
