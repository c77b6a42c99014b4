// What a run of `drts explore` tells the tool: its tasks, its slices and how it ended. The report
// is in shared memory and is kept up to date, so it is of use however the run dies.
//
// Outside a search, these do nothing.
#pragma once

#include "drts/abi/explore.h"
#include "host/state.h"

namespace drts::host::run_report {

void start(abi::explore::Exchange& exchange);

void note_build(const Build& build);

// For a new task, whose creator is the running one.
void add_task(const Thread& thread);
void note_routine(const Thread& thread, const void* routine, const void* argument);
// The running task joins this one.
void note_join(const Thread& thread);
// The departures that are due at the task's present point are about to be taken.
void note_point(const Thread& thread);

// `has_departed`: a departure has caused the switch.
void note_switch(const Thread& from, const core::Decision& decision, bool has_departed);

void note_deadline_miss(const Thread& thread, VirtualTime deadline);
void note_hang();
// The run has opened something that two runs at once could not share.
void note_outside();
// `why_not` is empty if the snapshot has been taken.
void note_snapshot(std::string_view why_not);

void finish(trace::Ending ending, bool has_departed);

}  // namespace drts::host::run_report
