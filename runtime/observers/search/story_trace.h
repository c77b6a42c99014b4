// What a trace keeps of a schedule file: its explanation, and what its departures did.
#pragma once

#include "core/departures.h"
#include "drts/format/schedule.h"

namespace drts::host::steering {

void trace_explanation(const Schedule& schedule);

// The departures that have finished by `now`. At the end of the run, also those that have not.
void trace_departures(core::Departures& departures, VirtualTime now, bool is_end);

}  // namespace drts::host::steering
