// The tasks that had been making jobs, and have stopped while others go on.
#pragma once

#include "exec/feature.h"
#include "host/thread.h"

namespace drts::host {

// Whether it has waited, with no time-out, for many times its usual time between jobs.
bool is_stuck(const Thread& thread);

// Lists them when `until` ends the run.
struct StuckTasks : exec::Feature {
  static void on_end(exec::End& end);
};

}  // namespace drts::host
