// Derives a task set from a timeline.
#pragma once

#include "analysis/traced_tasks.h"

namespace drts::tool {

// A seed slows some jobs down, so for a seeded run the task set has the rates of the slowest.
TracedTasks trace_tasks(const Timeline& timeline, const Functions& functions);

}  // namespace drts::tool
