// Derives a task set from a timeline.
#pragma once

#include "analysis/traced_tasks.h"

namespace drts::tool {

// Under a seed the rates are those of its slowest jobs.
TracedTasks trace_tasks(const Timeline& timeline, const Functions& functions);

}  // namespace drts::tool
