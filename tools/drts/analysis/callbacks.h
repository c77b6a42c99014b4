// A SIGEV_THREAD timer starts a thread at each expiry. To the analysis they are the jobs of one
// task.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

// Joins each timer's threads into one task, and renumbers the tasks. A thread that never ended, or
// that ran beside an earlier one, stays a task of its own with no jobs, and the joined task takes
// its misses.
void join_callbacks(Timeline& timeline);

}  // namespace drts::tool
