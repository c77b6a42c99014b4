// Tells the jobs of each task's loop from its start-up and its shutdown.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

// Completes a timeline whose tasks have all their jobs as the trace gave them. If `timings` differ
// from the run's, it judges those jobs again.
void find_loops(Timeline& timeline, const Timings& timings);

// Whether the task is periodic in effect: enough of its jobs have deadlines, which come from
// absolute sleeps or a timer. A few such sleeps among many other waits are not enough.
bool keeps_a_pace(const Timeline::Task& task);

}  // namespace drts::tool
