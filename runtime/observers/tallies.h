// The `tally` option: traces each interval's work at each place, in a build that has the copies
// which count it. None of it changes the schedule. See drts/abi/prices.h.
#pragma once

namespace drts::host::tallies {

// Checks the option.
void prepare();

// For a thread that leaves the schedule.
void leave_out_caller();

// The time of a library call runs only within an interval.
void begin_interval();
void end_interval();

// Traces what has been counted since the last time.
void write();

}  // namespace drts::host::tallies
