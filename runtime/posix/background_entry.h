// How a task that is due for the background gets there.
#pragma once

#include "host/state.h"

namespace drts::posix {

// Takes the calling task, which has the CPU, out of the schedule, and lets it run on.
void go_to_background(host::Thread& thread);

// For a thread that is outside the schedule already.
void run_in_background(host::Thread& thread);

// Lets the calling task, which has the CPU, go on: in the schedule, or in the background.
inline void return_to_program(host::Thread& thread) {
  if (thread.role == host::Thread::Role::kDueForBackground) [[unlikely]] {
    go_to_background(thread);
  } else {
    exec::resume(thread);
  }
}

}  // namespace drts::posix
