// Warns of a task that keeps the CPU in one job while another is ready. One that spins on a lower
// task's flag works on several CPUs, and on one does so for ever. None of it changes the schedule.
#pragma once

#include "host/state.h"

namespace drts::host::starvation {

// In the run's ticks, so that the report comes at the same poll in every run.
inline constinit Ticks next_check;

// How many ticks the running task may execute before it must call `check`. Ordinary tasks take
// turns, and starve nobody.
inline Ticks budget(const Thread& thread) {
  return thread.is_ordinary() ? Ticks::infinite() : next_check - scheduler.ticks();
}

void check(const Thread& thread);

}  // namespace drts::host::starvation
