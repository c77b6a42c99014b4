// A whole trace in memory, as slices and jobs.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "model/functions.h"
#include "profile/profile.h"
#include "trace/reader.h"

namespace drts::tool {

// Times are virtual nanoseconds unless they say otherwise, and never negative or out of order.
// They count from `origin`, and `ticks` is the task's total since then. Names are as the program
// gave them.
struct Timeline {
  struct Span {
    int64_t from = 0;
    int64_t until = 0;

    bool contains(int64_t time) const { return from <= time && time < until; }
  };

  struct Slice {
    int64_t start = 0;
    int64_t stop = 0;
    int64_t ticks = 0;       // At its stop.
    int64_t timer = -1;      // When the timer that woke the task for this slice expired, or -1.
    int64_t real_start = 0;  // In real time.
    uint32_t task = 0;
    uint32_t site = 0;   // Where it stops.
    uint32_t phase = 0;  // As it starts.
    trace::Reason reason = trace::Reason::kExit;
    bool for_mutex = false;
    uint8_t cpu = 0;
    bool is_in_story = false;  // The story names the preemption that ends it.
  };

  struct Job {
    int64_t release = 0;
    int64_t end = 0;
    int64_t deadline = -1;  // An instant, if it has one.
    int64_t ticks = 0;      // At its end.
    int64_t due = -1;       // As `deadline`, but before `release` if a wait outlasted it.
    bool ends_in_join = false;

    void set_deadline(int64_t instant) {
      due = instant;
      deadline = instant < 0 ? -1 : std::max(instant, release);
    }
    bool has_deadline() const { return deadline >= 0; }
    bool is_late() const { return has_deadline() && end > deadline; }
  };

  struct Marker {
    int64_t time = 0;
    int64_t ticks = 0;
    uint32_t phase = 0;
  };

  struct Sample {
    size_t slice = 0;
    int64_t ticks = 0;
    int64_t real_ns = 0;
    uint32_t phase = 0;
    uint32_t site = 0;
  };

  // It begins where a slice of the task stops, and ends where its next one starts.
  struct LockWait {
    int64_t time = 0;
    uint32_t task = 0;
    uint32_t lock = 0;  // In `locks`.
    uint32_t site = 0;
    std::optional<uint32_t> holder;
    uint32_t holder_site = 0;  // Of the call by which the holder locked it.
    uint64_t address = 0;
    int64_t end = 0;
  };

  // From a lock to its unlock.
  struct Section {
    int64_t start = 0;
    int64_t running = 0;    // The time for which the task ran in it.
    int64_t suspended = 0;  // The time for which it slept or waited in it.
    uint64_t lock = 0;      // Its address.
    uint32_t task = 0;
    uint32_t name = 0;        // In `locks`.
    uint32_t site = 0;        // Of the call that locked it.
    bool may_invert = false;  // The task kept its own priority, whoever waited.
  };

  // What a departure of the run's schedule file did. See trace::Departed.
  struct Departed {
    int64_t start = 0;
    int64_t end = 0;
    uint32_t task = 0;
    Departure::Kind kind = Departure::Kind::kHold;
    uint64_t percent = 0;
  };

  // What that file says of the failure that `drts explore` found. Any part may be empty.
  struct Story {
    std::string hash;
    std::string failure;
    std::vector<std::string> lines;
  };

  struct Incident {
    int64_t time = 0;
    int64_t late = 0;
    uint32_t task = 0;
    uint32_t running = 0;  // The task whose slice it came in.
    trace::Problem problem = trace::Problem::kDeadlineMiss;
    uint32_t call = 0;  // In `calls`: the one that blocked the task.
    bool is_in_story = false;
  };

  struct Task {
    uint32_t id = 0;
    std::string name;      // The last that it had.
    int64_t priority = 0;  // As in its last job.
    bool priority_changed = false;
    CpuSet cpus = kAnyCpu;  // Those that it may use, in any job after its start-up.
    // Of its last SCHED_DEADLINE reservation, if the trace has that.
    int64_t reserved_period = 0;
    int64_t reserved_deadline = 0;
    bool takes_turns = false;
    // Of a handler in firmware, as in trace::Task.
    uint16_t exception = 0;
    uint8_t exception_priority = 0;
    bool exited = false;
    bool ended_run = false;  // It called exit.
    int64_t exited_at = 0;
    int64_t created_at = 0;
    std::optional<uint32_t> creator;
    bool is_callback = false;  // It stands for the threads that a timer started.
    // If its last wait was for an event, and not for a time or a mutex: when that began, and when
    // the task next ran.
    int64_t blocked_at = -1;
    int64_t resumed_at = -1;
    int64_t stuck_since = -1;  // The start of a job that it should have finished, and never did.
    int64_t last_join = -1;    // When it last began to wait for a thread's end.
    int64_t longest_wait = 0;  // For the CPU, in one stretch.
    Timing given;              // The period and deadline that the model gives it, or zeros.
    // When it first slept until a given time, and that time.
    int64_t first_sleep = -1;
    int64_t first_release = -1;
    int64_t presumed_period = 0;  // That sleep's length, if it never came back for a second.
    int64_t period = 0;           // The shortest that it declared, if any.
    int64_t longest_period = 0;
    int64_t deadline = 0;
    int64_t period_declared_at = 0;
    int64_t ticks = 0;
    std::vector<Job> jobs;  // Those that ended, without its shutdown unless that was a miss.
    size_t start_up_jobs = 1;
    bool has_shutdown = false;  // What follows `jobs` is no job of its loop.
    bool has_loop = false;
    std::vector<Marker> markers;

    bool has_reservation() const { return priority == trace::kDeadlinePriority; }
    // The jobs after its start-up, which is the job that began with the thread, and any before it
    // had a period or a reservation.
    std::span<const Job> later_jobs() const {
      return std::span(jobs).subspan(std::min(start_up_jobs, jobs.size()));
    }
    bool recurs() const { return has_loop; }
    std::span<const Job> recurring_jobs() const {
      return recurs() ? later_jobs() : std::span<const Job>();
    }
    // The job before its recurring ones. All zeros if there is none.
    Job last_start_up_job() const;
    // From the end of its start-up to the start of its shutdown.
    Span loop() const;
  };

  // Calls visit(phase, ticks) for the part of the task's count from `from` to `to`, in order.
  template <typename Visit>
  static void for_each_phase(const Task& task, int64_t from, int64_t to, Visit visit) {
    auto next = std::ranges::upper_bound(task.markers, from, {}, &Marker::ticks);
    uint32_t phase = next == task.markers.begin() ? 0 : next[-1].phase;
    for (; next != task.markers.end() && next->ticks < to; ++next) {
      visit(phase, next->ticks - from);
      from = next->ticks;
      phase = next->phase;
    }
    visit(phase, to - from);
  }

  int64_t duration() const { return std::max(slices.back().stop, last_stop); }
  bool has_several_cpus() const { return !std::has_single_bit(cpus); }

  // Those of the run's CPUs that the task may use. With one CPU, any.
  CpuSet cpus_of(const Task& task) const;

  // Whether it lacks the start or the end of its trace's run, on purpose.
  bool is_part() const { return origin != 0 || ends_early; }

  std::string path;
  int64_t origin = 0;       // The time in the run at which it begins.
  bool ends_early = false;  // Its window ends before the trace does.
  bool is_firmware = false;
  trace::Setup setup{};
  std::optional<trace::End> end;
  Functions functions;
  std::vector<Profile::Counter> counters;
  int64_t poll_bound = 0;
  CpuSet cpus = only_cpu(0);
  int64_t last_stop = 0;  // Of any slice.

  // In each of these, entry 0 stands for none.
  std::vector<std::string> phases = std::vector<std::string>(1);
  std::vector<std::string> calls = std::vector<std::string>(1);  // "compress2 at link.c:41"
  std::vector<std::string> locks = std::vector<std::string>(1);
  std::vector<SourceLocation> sites = std::vector<SourceLocation>(1);

  std::vector<Task> tasks;  // In order of creation.
  // Never empty, and in order of their starts. Those of different CPUs overlap.
  std::vector<Slice> slices;
  std::vector<Sample> samples;
  std::vector<Incident> incidents;
  std::vector<LockWait> lock_waits;
  std::vector<Section> sections;
  std::vector<Departed> departures;
  Story story;
};

// Where the virtual time of a run went.
struct TimeUse {
  explicit TimeUse(const Timeline& timeline);

  int64_t busy = 0;
  int64_t switching = 0;    // The part of `busy` that paid the b at the start of each slice.
  int64_t budget_idle = 0;  // Idle after a spent budget, though there was work to do.
};

}  // namespace drts::tool
