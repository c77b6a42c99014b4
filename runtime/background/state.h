// What is kept for each background task, and for a task that joins one.
#pragma once

#include "host/thread.h"
#include "platform/futex.h"

namespace drts::host::background {

struct State {
  core::QueueNode place;  // Among the waiters for an object.
  platform::FutexWord woken = 0;
  bool waits_for_ever = false;
  int64_t budget = 0;  // The ticks between two of its polls.
  RealTime polled_at;
  RealTime free_until;                     // Until then it runs on, even if the CPU is not idle.
  RealTime cpu_time_before;                // What it had used as a deterministic task.
  std::optional<VirtualTime> joins_until;  // See begin_join.
};

inline State& state_of(const Thread& thread) {
  return exec::part_of<State>(thread);
}

}  // namespace drts::host::background
