// pthread_cancel. glibc unwinds the thread, but learns of the request only when that thread is in
// the program's code, and always takes it for a deferred one. So the schedule says where it acts.
#pragma once

#include "exec/feature.h"
#include "host/thread.h"

namespace drts::host::cancellation {

struct State {
  bool requested = false;
  bool armed = false;    // glibc knows of the request.
  bool untried = false;  // glibc has not been asked to act on it.
  bool disabled = false;
  bool asynchronous = false;
  bool waits_at_point = false;  // Its present wait is a cancellation point.
  bool is_suppressed = false;   // The runtime has disabled cancellation for its own calls.
};

inline State& state_of(const Thread& thread) {
  return exec::part_of<State>(thread);
}

// Needs a Call.
void request(Thread& thread);

// Whether a request should end the task's wait, and whether the task has yet to act on one.
inline bool ends_wait(const Thread& thread) {
  const State& state = state_of(thread);
  return state.untried && !state.disabled && (state.asynchronous || state.waits_at_point);
}
bool is_due(const Thread& thread, bool at_point);

// For a task in the program's code. If it unwinds, undo(argument) runs first, unless that is null.
void act(Thread& thread, bool at_point, void (*undo)(void*), void* argument);

// The same where it is at no cancellation point, if that is due.
void act_if_due(Thread& thread);

// Between these two, the runtime's own calls to libc are no cancellation points.
void suppress(Thread& thread);
void allow(Thread& thread);

struct Feature : exec::Extra {
  static void on_enter_runtime(exec::Task& task) {
    if (state_of(thread_of(task)).armed) [[unlikely]] {
      suppress(thread_of(task));
    }
  }
  static void on_leave_runtime(exec::Task& task) {
    if (state_of(thread_of(task)).is_suppressed) [[unlikely]] {
      allow(thread_of(task));
    }
  }
};

}  // namespace drts::host::cancellation
