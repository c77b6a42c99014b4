// How long the tasks of a trace can wait for locks, however their releases fall. A job could wait
// for all of a critical section that it met only the end of, or never met.
//
// This is not the model of TaskSet::locks, which knows only a section's ticks. That one allows no
// sleep in a section, and without inheritance it charges the holder's whole job.
#pragma once

#include "analysis/slowdowns.h"
#include "analysis/traced_tasks.h"

namespace drts::tool {

// Raises each task's blocking to that, and sets its `worst_locks`.
void add_lock_blocking(const Timeline& timeline, const Slowdowns& slowdowns, TracedTasks& traced);

}  // namespace drts::tool
