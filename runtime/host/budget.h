// Hands a task its budget as it leaves the runtime, and charges what it has spent as it comes back.
#pragma once

#include "host/state.h"

namespace drts::host {

// Lets the calling thread, which holds the baton, execute the program's code.
void resume(Thread& thread);

// Takes the calling thread out of the program's code, and charges the ticks that it has executed.
void suspend(Thread& thread);

// Replaces the budget that `resume` has just given.
void grant(Thread& thread, int64_t budget);

// For the running task: with those that have not been charged yet.
inline Ticks executed_ticks(const Thread& thread) {
  return thread.stats.ticks + Ticks{thread.granted - __drts_budget};
}

}  // namespace drts::host
