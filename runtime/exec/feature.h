// The events that a feature can subscribe to.
//
// A feature derives from Feature, and hides the hooks that it needs. Features are called in the
// order in which they are given to the Executive, at no cost for the hooks that they leave alone.
#pragma once

#include "core/system.h"
#include "exec/task.h"

namespace drts::exec {

// A task comes into the runtime.
struct Entry {
  const abi::Site* site = nullptr;
  const char* call = nullptr;  // Its name, or null for a poll.
  Ticks cost{};
  bool may_switch = true;         // If not, it loses the CPU only if it waits.
  const void* address = nullptr;  // Of the access that follows a poll.
  size_t size = 0;
};

// What the task that gives up the CPU leaves for the one that takes it.
struct Handoff {
  Task* from = nullptr;
  core::Decision decision;
  bool for_mutex = false;
  std::optional<RealTime> real_stop;  // When `from` stopped, if the CPU may have idled since.

  const core::Switch& change() const { return *decision.change; }  // NOLINT(*-optional-access)

  // The real clock is read once for all features, and again only after a wait.
  mutable std::optional<RealTime> reading;
  RealTime real_now() const { return reading ? *reading : reading.emplace(port::now()); }
};

// The end of the run. Every feature sees each stage before any sees the next.
struct End {
  enum class Stage : uint8_t {
    kStop,       // The program's code has stopped.
    kLastSlice,  // The last slice is still open.
    kRecord,     // The hash is final.
    kReport,     // All reasons why the run may not repeat are known.
    kSummary,    // The status is final, unless the summary cannot be written.
  };
  Stage stage = Stage::kStop;
  trace::Ending ending;
  int status;
  bool is_untimely = false;  // A signal came at a time that drts did not choose.
  bool by_running_task = false;
  bool has_cpu = false;    // The caller may write what only the running task may.
  bool is_faulty = false;  // A feature asks that a status of 0 be made a failure.
};

struct Feature {
  // Most runs use no extra feature, and one test then skips them all. Such a feature sets
  // Runtime::has_extras before it needs any event but on_add, on_fork and on_end.
  static constexpr bool kIsExtra = false;

  // From the program's code into the runtime, in this order.
  static void on_enter_runtime(Task&) {}
  static void on_charge(Task&, const Entry&) {}
  static void on_poll(Task&, const Entry&) {}  // If it may switch; the task has the CPU.

  // At the end of a call that may switch: before the last decision, and after it.
  static void on_call_end(Task&) {}
  static void on_return(Task&) {}

  // Back to the program's code, in this order.
  static void on_resume(Task&) {}
  // The ticks after which the feature needs a poll. Such a *stop* changes no schedule.
  static Ticks next_stop(const Task&) { return Ticks::infinite(); }
  static int64_t on_grant(Task&, int64_t budget) { return budget; }
  static void on_leave_runtime(Task&) {}

  // Before each decision.
  static void on_dispatch(Task&) {}
  // The task's slice ends here, or it is about to wait for a release. This may come twice.
  static void on_slice_end(Task&) {}

  // The core leaps to the next timer when no task is ready. A feature that may wake one before then
  // spends the time itself, and returns whether it has.
  static bool may_idle() { return false; }
  static bool idle() { return false; }
  static void on_idled() {}
  // An exited task leaves none ready. Returns whether the feature has seen to the next decision.
  static bool take_over_dispatch(Task&) { return false; }
  // Every task waits for ever. One feature must end the run.
  static void on_deadlock() {}

  // A switch, in this order. The first two run in the old task, and the rest in the new one.
  static void on_switch(Task&, const core::Decision&) {}
  static void on_switch_to(Task&) {}
  static void on_switched() {}
  static void on_arrival(const Handoff&) {}
  // The slice starts at `start`, and not before the real time of `release`. This also comes for a
  // task that keeps the CPU, with a `start` of 0.
  static void on_release(VirtualTime /*release*/, VirtualTime /*start*/) {}
  static void on_slice_start(Task&, const Handoff&) {}

  // A task has joined the schedule, or is about to leave it.
  static void on_add(Task&) {}
  static void on_exit(Task&) {}

  // In the child of a fork, before anything else runs there.
  static void on_fork() {}

  // The run cannot go on. One feature must end it.
  static void on_failure(trace::Ending, int /*status*/) {}
  static void on_end(End&) {}
};

struct Extra : Feature {
  static constexpr bool kIsExtra = true;
};

}  // namespace drts::exec
