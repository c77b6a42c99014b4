// Tells the jobs of each task's loop from its start-up and its shutdown.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

// Completes a timeline whose tasks have all their jobs as the trace gave them. If `timings` differ
// from the run's, it judges those jobs again.
void find_loops(Timeline& timeline, const Timings& timings);

// Whether the task's jobs come with the deadlines that its sleeps or its timer gave them. A few
// such sleeps among many other waits do not make a task periodic.
bool keeps_a_pace(const Timeline::Task& task);

}  // namespace drts::tool
