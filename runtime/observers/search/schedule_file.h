// The file of the `schedule` option: what it says of the run that it was written for, and whether
// this run agrees. Its departures and limits are for steering.h to apply.
#pragma once

#include "core/departures.h"
#include "drts/format/schedule.h"
#include "host/thread.h"

namespace drts::host::schedule_file {

// Empty if there is no file.
extern constinit Schedule schedule;

// Also sets the options and the model that the file has.
void read();

// Each warns if this run is not like the file's.
void check_build(const char* source, const Build& build);
void check_hash();

// Lets a debugger stop, if this is the next preemption that the file names.
void note_preemption(const Thread& thread);

void trace_explanation();

// The departures that have finished by `now`. At the end of the run, also those that have not.
void trace_departures(core::Departures& departures, VirtualTime now, bool is_end);

}  // namespace drts::host::schedule_file
