// The delays in a trace that do not follow from the ticks of its recurring jobs.
#pragma once

#include "analysis/traced_tasks.h"

namespace drts::tool {

// Sets each task's blocking and suspensions to the worst that one of its jobs had, or could have
// had for a lock. Where `functions` are slower than the run's, the blocking grows with them.
void add_delays(const Timeline& timeline, const Functions& functions, TracedTasks& traced);

}  // namespace drts::tool
