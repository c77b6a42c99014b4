// Blocking calls that are built on a call that tries.
#pragma once

#include "posix/sync/sharing.h"
#include "posix/time/clocks.h"

namespace drts::posix {

// What a task is waiting to be given.
struct SyncState {
  const void* awaits = nullptr;  // The condition variable or lock, until that is given to it.
  uint32_t futex_bits = 0;       // Of its futex wait, until a wake ends that.
};

inline SyncState& sync_state_of(const Thread& thread) {
  return exec::part_of<SyncState>(thread);
}

// Another process cannot wake a task, so one that waits for such an object looks again this often.
inline constexpr VirtualTime kSharedObjectInterval{200 * kNsPerUs};

// Whether a wait on a futex, or on what glibc builds on one, is to fail with EINTR. Linux restarts
// none that has a time-out.
inline bool is_interrupted(const Call& call, VirtualTime time_out) {
  return call.interruption() == Call::Interruption::kFails ||
         (call.interruption() == Call::Interruption::kRestarts && !time_out.is_infinite());
}

// Waits to be woken from `object`, or for a while if it is shared. Returns false at the time-out.
inline bool wait_or_look_again(const Call& call, const void* object, const char* kind, bool shared,
                               VirtualTime time_out) {
  const VirtualTime until =
      shared ? std::min(time_out, call.now() + kSharedObjectInterval) : time_out;
  return call.wait(object, kind, until) || until < time_out;
}

// Calls attempt() until it gives something other than EBUSY, and waits on `object` in between.
template <typename Attempt>
int retry(const Call& call, const void* object, const char* kind, bool shared, TimeOut time_out,
          Attempt attempt) {
  for (;;) {
    const int result = attempt();
    if (result != EBUSY) {
      return result;
    }
    if (!time_out) {
      return EINVAL;
    }
    if (!wait_or_look_again(call, object, kind, shared, *time_out)) {
      return ETIMEDOUT;
    }
  }
}

}  // namespace drts::posix
