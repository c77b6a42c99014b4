// What the scheduler knows of a task, a mutex and an alarm. The host owns their memory.
#pragma once

#include <algorithm>
#include <optional>

#include "core/task_queue.h"
#include "core/wait_key.h"
#include "drts/format/cpu_set.h"
#include "drts/format/units.h"

namespace drts::core {

// `runtime` of CPU time in every `period`, within `deadline` of its start.
struct Reservation {
  static constexpr VirtualTime kLongestPeriod{UINT32_MAX};

  VirtualTime runtime;
  VirtualTime deadline;
  VirtualTime period;
};

struct Policy {
  enum class Kind : uint8_t { kOrdinary, kFifo, kRoundRobin, kDeadline };
  Kind kind = Kind::kOrdinary;
  int priority = 0;           // From 1 for kFifo and kRoundRobin.
  Reservation reservation{};  // For kDeadline.
};

// The present period of a task's reservation.
struct ReservedPeriod {
  VirtualTime deadline;
  VirtualTime spent_at;  // The task's CPU time at which the runtime is used up.
};

// A timer that belongs to no wait. It rings once for each time that it is set.
class Alarm : private QueueNode {
 public:
  // `now` is the time that it was set for, or later if it could not ring then. It may wake tasks
  // and set alarms. One that wakes nobody must not set itself again for ever, or no deadlock shows.
  using Ring = void (*)(Alarm& alarm, VirtualTime now);

  // One that watches CPU time has nothing to do while the CPU idles, so it rings after that.
  constexpr explicit Alarm(Ring ring, bool watches_cpu_time = false)
      : ring_(ring), watches_cpu_time_(watches_cpu_time) {}

  bool is_set() const { return queued(); }

 private:
  friend class System;
  Ring ring_;
  bool watches_cpu_time_;
};

// All zeros is an unlocked mutex.
struct Mutex {
  Task* owner;
  uint32_t waiters;
  uint32_t depth;  // Of a recursive mutex, past the first lock. Kept by the host.
};

enum class Protocol : uint8_t { kNone, kInherit };

// Keeps a task from running for a while. Each is used once.
struct Hold {
  VirtualTime limit;
  std::optional<uint32_t> awaited;  // The task whose progress it waits for.
  bool lifts_priorities = false;    // Lower priorities run meanwhile.
  bool outlasts_time_outs = false;  // It goes on even if another task's time-out expires.
  // It ends when the CPU would idle and `awaited` is held too. Two holds in a row could
  // outlast a time-out that its task has worked out, but has not yet begun to wait for.
  bool ends_with_chain = false;
  bool favours_awaited = false;  // If that is ordinary and ready, it runs before its equals.

  // The scheduler sets the rest.
  Task* task = nullptr;  // Until it is over.
  Priority priority = 0;
  VirtualTime start;
  VirtualTime end;
  Hold* next = nullptr;
};

struct TaskStats {
  Ticks ticks;
  VirtualTime cpu_time;  // In slices that have ended.
  VirtualTime worst_response;
  VirtualTime blocking;  // How long library charges delayed its releases.
  uint64_t jobs = 0;
  uint64_t preemptions = 0;
  uint64_t deadline_misses = 0;
  uint64_t empty_budgets = 0;
};

// Deadlines that the program has not declared. They judge a task's jobs, and decide nothing.
struct JobDeadlines {
  VirtualTime given;                          // After each release, by the model. 0 is none.
  VirtualTime due = VirtualTime::infinite();  // Of the job in hand.
  // What counts in place of `due` if the task or the run ends before the loop has shown that.
  VirtualTime presumed = VirtualTime::infinite();
  VirtualTime carried = VirtualTime::infinite();  // For the next job, which resumes this one.
  bool was_late = false;                          // Of the last job that ended.
  WaitKey last_wait;                              // The object whose wait last ended a job.
  bool repeats_wait = false;                      // The wait before that was for it too.
};

// The host sets `policy`, `wcei` and `cpus` before it adds a task, and `deadlines` and
// `wakes_first` at any time. It only reads the rest.
struct Task {
  // A throttled task waits only for its timer: its reservation is spent, or it is held and
  // others run in its place.
  enum class State : uint8_t { kReady, kSleeping, kBlocked, kThrottled, kExited };

  QueueNode place;  // In the ready queue, or among the waiters for an object.
  QueueNode timer;

  uint32_t id = 0;  // The creation index.
  State state = State::kReady;
  bool in_job = false;
  bool timed_out = false;    // How its last wait ended.
  bool wakes_first = false;  // Its timer goes before its equals' of the same time.
  uint8_t cpu = 0;           // The one that it has, or had last.
  CpuSet cpus = kAnyCpu;     // Those that it may use.
  Policy policy;
  Priority priority = 0;                    // With what it inherits.
  Wcei wcei;                                // From the model, before the seed varies it.
  std::optional<VirtualTime> quantum_left;  // Unset: a whole quantum.
  std::optional<VirtualTime> woken_at;      // The timer that made it ready, until it runs.

  VirtualTime period;  // 0 unless declared.
  VirtualTime relative_deadline;
  VirtualTime release;  // Of the job in hand, or the last one.
  JobDeadlines deadlines;
  uint64_t splits = 0;  // How many of its jobs split_job began.

  ReservedPeriod reserved;
  // The deadline that gives it its priority: that period's, or while it sleeps, that of the period
  // in which it will wake.
  VirtualTime ranked_deadline;

  Hold* hold = nullptr;
  Hold* release_hold = nullptr;  // For its next release.
  uint32_t speed = 0;            // In percent of its model's. 0: it has not been set.
  VirtualTime busy_since;        // When a timer last released it.

  VirtualTime delay;  // With the next two: only for the list in a Decision.
  const Task* delayed_by = nullptr;
  Task* next_delayed = nullptr;

  uint32_t empty_streak = 0;
  bool starvation_reported = false;

  bool lost_mutex = false;  // It was woken for `mutex` before, and found it taken.
  Protocol protocol = Protocol::kNone;
  int ceiling = 0;  // The highest of the mutexes that it holds.
  uint32_t mutexes_held = 0;
  Mutex* mutex = nullptr;  // What it is blocked on.
  QueueNode loan;          // Among the tasks that lend the mutex's owner their priority.

  TaskStats stats;

  bool is_ordinary() const { return priority == 0; }
  bool is_in_first_job() const { return stats.jobs == 0 || (stats.jobs == 1 && in_job); }
  bool is_periodic() const { return period.value != 0; }
  bool has_reservation() const { return policy.kind == Policy::Kind::kDeadline; }
  VirtualTime declared_deadline() const {
    if (has_reservation() && !is_periodic()) {
      return release + policy.reservation.deadline;
    }
    return is_periodic() ? release + relative_deadline : VirtualTime::infinite();
  }
  VirtualTime deadline() const {
    return std::min({declared_deadline(), deadlines.due, deadlines.presumed});
  }
};

}  // namespace drts::core
