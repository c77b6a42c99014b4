// What the scheduler knows of a task and of a mutex. The host owns their memory.
#pragma once

#include <optional>

#include "core/task_queue.h"
#include "drts/format/units.h"

namespace drts::core {

struct Policy {
  enum class Kind : uint8_t { kOrdinary, kFifo, kRoundRobin };
  Kind kind = Kind::kOrdinary;
  int priority = 0;  // From 1, unless the kind is ordinary.
};

// All zeros is an unlocked mutex.
struct Mutex {
  Task* owner;
  uint32_t waiters;
  uint32_t depth;  // Of a recursive mutex, past the first lock. Kept by the host.
};

enum class Protocol : uint8_t { kNone, kInherit };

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

// The host sets `policy` and `wcei` before it adds a task, and only reads the rest.
struct Task {
  enum class State : uint8_t { kReady, kSleeping, kBlocked, kExited };

  QueueNode place;  // In the ready queue, or among the waiters for an object.
  QueueNode timer;

  uint32_t id = 0;  // The creation index.
  State state = State::kReady;
  bool in_job = false;
  bool timed_out = false;  // How its last wait ended.
  Policy policy;
  Priority priority = 0;                    // With what it inherits.
  Wcei wcei;                                // From the model, before the seed varies it.
  std::optional<VirtualTime> quantum_left;  // Unset: a whole quantum.
  std::optional<VirtualTime> woken_at;      // The timer that made it ready, until it runs.
  Ticks stop_at = Ticks::infinite();

  VirtualTime period;  // 0 unless declared.
  VirtualTime relative_deadline;
  VirtualTime release;  // Of the job in hand, or the last one.

  VirtualTime delay;  // With `next_delayed`: only for the list in a Decision.
  Task* next_delayed = nullptr;

  uint32_t empty_streak = 0;
  bool starvation_reported = false;

  bool lost_mutex = false;  // It was woken for `mutex` before, and found it taken.
  Protocol protocol = Protocol::kNone;
  uint32_t mutexes_held = 0;
  Mutex* mutex = nullptr;  // What it is blocked on.
  QueueNode loan;          // Among the tasks that lend the mutex's owner their priority.

  TaskStats stats;

  bool is_periodic() const { return period.value != 0; }
  VirtualTime deadline() const {
    return is_periodic() ? release + relative_deadline : VirtualTime::infinite();
  }
};

}  // namespace drts::core
