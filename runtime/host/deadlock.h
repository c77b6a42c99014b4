// Deadlock reports.
#pragma once

#include "exec/feature.h"
#include "host/thread.h"

namespace drts::host {

// Every task waits for ever.
[[noreturn]] void end_in_deadlock();

// Looks at a task that has just blocked on a mutex. A lock cycle ends the run even if other tasks
// could go on, as periodic ones would do for ever.
void check_lock_cycle(const Thread& thread);

struct Deadlocks : exec::Feature {
  static void on_deadlock() { end_in_deadlock(); }
};

}  // namespace drts::host
