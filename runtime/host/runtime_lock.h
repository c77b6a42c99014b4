// One task runs at a time, and that alone guards the runtime's state, until there is a background
// task. From then on a thread has this lock while it is in the runtime, except while it waits. At a
// switch it passes to the next task.
#pragma once

#include "exec/feature.h"
#include "platform/futex.h"
#include "platform/tsan.h"

namespace drts::host {

// Whether a task has ever gone to the background. Only the running task sets it.
inline constinit bool has_background = false;

// Whether even an uncontended lock must enter the runtime in full: to take this lock once there is
// a background task, or to write its record in a trace. See posix/quick_call.h.
inline constinit bool avoids_quick_calls = false;

inline constinit platform::Lock runtime_lock;
inline constinit thread_local bool holds_runtime_lock = false;

inline void lock_runtime() {
  platform::tsan::overlook(true);
  if (has_background) [[unlikely]] {
    runtime_lock.lock();
    holds_runtime_lock = true;
  }
}

inline void unlock_runtime() {
  platform::tsan::overlook(false);
  if (holds_runtime_lock) [[unlikely]] {
    holds_runtime_lock = false;
    runtime_lock.unlock();
  }
}

struct RuntimeLock : exec::Extra {
  static void on_enter_runtime(exec::Task&) { lock_runtime(); }
  static void on_leave_runtime(exec::Task&) { unlock_runtime(); }
  static void on_switch_to(exec::Task&) { holds_runtime_lock = false; }
  static void on_switched() { holds_runtime_lock = has_background; }
  static void on_fork() {
    runtime_lock.unlock();
    holds_runtime_lock = false;
  }
};

}  // namespace drts::host
