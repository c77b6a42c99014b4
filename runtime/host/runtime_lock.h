// The baton alone guards the runtime's state, until there is a background task. From then on a
// thread holds this lock while it is in the runtime, except while it waits. It travels with the
// baton.
#pragma once

#include "platform/futex.h"
#include "platform/tsan.h"

namespace drts::host {

// Whether a task has ever gone to the background. Only the holder of the baton sets it.
inline constinit bool has_background = false;

// Set with it, and for a trace, whose lock records only a whole Call writes.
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

}  // namespace drts::host
