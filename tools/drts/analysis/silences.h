// Finds the periodic tasks that stopped completing jobs, and the tasks that starved.
#pragma once

#include "analysis/traced_tasks.h"

namespace drts::tool {

// Sets `silence` for each periodic task that finished no job for several periods, or was never
// released, and `slow_period` for each that ran less often than the model says.
void find_silences(const Timeline& timeline, TracedTasks& traced);

// When a task began the job that it is stuck in, or -1. A task that cannot keep up with what wakes
// it never waits again, and so shows no loop.
int64_t stuck_since(const Timeline& timeline, const Timeline::Task& task,
                    VirtualTime longest_period);

// Whether a task was kept from the CPU for so long that it may have a loop which the trace does not
// show. No task's period is longer than `longest_period`.
bool is_starved(const Timeline& timeline, const Timeline::Task& task, VirtualTime longest_period);

}  // namespace drts::tool
