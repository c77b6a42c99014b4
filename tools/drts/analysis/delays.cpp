#include "analysis/delays.h"

#include "analysis/costs.h"

namespace drts::tool {
namespace {

using Slice = Timeline::Slice;

struct Delays {
  VirtualTime blocking;
  VirtualTime suspension;
  int64_t suspensions = 0;
};

// How far the walk through the slices has come for one task.
struct Progress {
  int64_t rank = 0;
  TaskSet::Task* task = nullptr;  // Null unless its jobs recur.

  // Outside this time the task does work that the analysis does not count, such as its start-up.
  int64_t counted_from = 0;
  int64_t counted_until = 0;

  std::span<const Timeline::Job> jobs_left;
  const Slice* last_slice = nullptr;
  Delays of_job;
};

class DelayFinder {
 public:
  DelayFinder(const Timeline& timeline, TracedTasks& traced)
      : timeline_(timeline), progress_(timeline.tasks.size()) {
    for (size_t i = 0; i < progress_.size(); ++i) {
      progress_[i].rank = rank_of(timeline.tasks[i].priority, {timeline.tasks[i].period});
    }
    for (size_t i = 0; i < traced.seen.size(); ++i) {
      const Timeline::Task& task = timeline.tasks[traced.seen[i].task];
      Progress& progress = progress_[traced.seen[i].task];
      progress.task = &traced.set.tasks[i];
      progress.jobs_left = task.recurring_jobs();
      const bool is_cut_short = task.period != 0 && (!task.exited || progress.jobs_left.empty());
      progress.counted_from =
          task.period != 0 ? task.period_declared_at : progress.jobs_left.front().release;
      progress.counted_until = is_cut_short ? INT64_MAX : progress.jobs_left.back().end;
      preemption_ = std::max(preemption_, Costs(traced.set, *progress.task).preemption());
    }
  }

  void run() {
    for (const Slice& slice : timeline_.slices) {
      Progress& progress = progress_[slice.task];
      while (!progress.jobs_left.empty() && progress.jobs_left.front().end < slice.start) {
        progress.jobs_left = progress.jobs_left.subspan(1);
        progress.of_job = {};
      }
      if (!progress.jobs_left.empty() && progress.jobs_left.front().release <= slice.start) {
        add_gap_before(slice, progress);
      }
      progress.last_slice = &slice;
    }
    add_late_events();
  }

 private:
  struct Gap {
    VirtualTime uncounted;  // Other tasks ran, and the analysis does not count them at this rank.
    VirtualTime idle;
  };

  // What happened from `since` to the start of `slice`.
  Gap look_back(const Slice& slice, int64_t since, int64_t rank) const {
    Gap gap{.uncounted = {}, .idle = {slice.start - since}};
    for (const Slice* other = &slice; other != timeline_.slices.data() && other[-1].stop > since;) {
      --other;
      const Progress& owner = progress_[other->task];
      const int64_t start = std::max(other->start, since);
      const VirtualTime length{other->stop - start};
      gap.idle -= length;
      if (owner.rank < rank) {
        // If it was running already it made the event late, and that is counted apart.
        gap.uncounted += other->start >= since ? length : VirtualTime{};
        continue;
      }
      const VirtualTime counted{
          std::max<int64_t>(0, std::min(other->stop, owner.counted_until) -
                                   std::max(start, owner.counted_from))};
      gap.uncounted += counted < length ? length - counted + preemption_ : VirtualTime{};
    }
    return gap;
  }

  void add_gap_before(const Slice& slice, Progress& progress) const {
    const int64_t release = progress.jobs_left.front().release;
    const Slice* last = progress.last_slice;
    const bool resumes = last != nullptr && last->stop > release;
    const bool suspended = resumes && !trace::is_preemption(last->reason);
    int64_t since = resumes ? last->stop : release;
    Delays& delays = progress.of_job;
    delays.suspensions += suspended ? 1 : 0;

    const bool timer_woke_it = suspended && slice.timer >= since;
    if (timer_woke_it) {
      delays.suspension += {slice.timer - since};
      since = slice.timer;
    }
    const Gap gap = look_back(slice, since, progress.rank);
    if (suspended && !timer_woke_it) {
      (last->for_mutex ? delays.blocking : delays.suspension) += gap.uncounted + gap.idle;
    } else {
      delays.blocking += gap.uncounted;
    }

    TaskSet::Task& task = *progress.task;
    task.blocking = std::max(task.blocking, delays.blocking);
    task.suspension = std::max(task.suspension, delays.suspension);
    task.suspensions = std::max(task.suspensions, delays.suspensions);
  }

  // A library charge that made one release late can do so for any task above the one that made it.
  void add_late_events() {
    std::map<int64_t, VirtualTime> worst_of_rank;
    for (const Timeline::Incident& incident : timeline_.incidents) {
      if (incident.problem == trace::Problem::kBlocking) {
        VirtualTime& worst = worst_of_rank[progress_[incident.running].rank];
        worst = std::max(worst, VirtualTime{incident.late});
      }
    }
    VirtualTime worst_below;
    for (auto& [rank, worst] : worst_of_rank) {
      worst = worst_below = std::max(worst_below, worst);
    }
    for (const Progress& progress : progress_) {
      const auto above = worst_of_rank.lower_bound(progress.rank);
      if (progress.task != nullptr && above != worst_of_rank.begin()) {
        progress.task->blocking += std::prev(above)->second;
      }
    }
  }

  const Timeline& timeline_;
  std::vector<Progress> progress_;
  VirtualTime preemption_;  // The dearest.
};

}  // namespace

void add_delays(const Timeline& timeline, TracedTasks& traced) {
  DelayFinder(timeline, traced).run();
}

}  // namespace drts::tool
