// Finds the deadlines of a task that declares none, in how its loop keeps time: each job is due at
// the release of the next. None of this changes the schedule.
//
// Each function is for the running task, within a Call.
#pragma once

#include "host/state.h"

namespace drts::host::pacing {

// A clock has shown the task this instant, as `epoch` + `time`.
void note_reading(Thread& thread, VirtualTime time, VirtualTime epoch);

// The task is about to sleep.
void before_sleep_until(Thread& thread, VirtualTime wake_up);
void before_sleep_for(Thread& thread, VirtualTime duration);

// Whether its deadlines come from its loop, and not from a declared period or the model.
bool infers_deadlines(const Thread& thread);

struct Expiry {
  VirtualTime time;  // The earliest that nobody had taken.
  VirtualTime interval;
  VirtualTime next;  // The first that is still to come.
  bool repeats;      // The same task took the one before.
};

// The task has taken what a periodic timer gave, and would have waited for it.
void take_expiry(Thread& thread, const Expiry& expiry);

}  // namespace drts::host::pacing
