// Times intervals of ticks, for `drts profile`. None of it changes the schedule.
//
// A first run, with the `interval` option, chooses where the intervals end and notes all that is
// costly to find out about them. Later runs take its choices from a `plan`, and only read the
// clock. The clock stops while a record is written, and from the end of one slice to the start of
// the next.
#pragma once

#include "drts/format/profile.h"
#include "host/state.h"

namespace drts::host {

inline bool times_intervals() {
  return options.interval.is_set() || !options.plan.empty();
}

// Checks the options and opens the plan.
void prepare_intervals();

// Begins the task's next interval, unless it is in one that has ticks to go. Only for a run that
// times intervals; the rest do no harm in any other.
void continue_interval(Thread& thread);

// Does nothing between two intervals.
void end_interval(Thread& thread);

// The next interval begins a slice, whose task got the CPU at `real_start`.
void note_dispatch(const core::Switch& change, std::optional<VirtualTime> release,
                   RealTime real_start);

// The time up to now was no part of the next dispatch.
void note_end_of_idling();

// The present interval takes time that is not that of counted code.
void note_uncounted_time();

// Records the executable or library that holds this instrumented object.
void note_image(const abi::Module& module);

}  // namespace drts::host
