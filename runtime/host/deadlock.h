// Deadlock reports.
#pragma once

#include "exec/feature.h"
#include "host/thread.h"

namespace drts::host {

// Every task waits for ever.
[[noreturn]] void end_in_deadlock();

// Looks at a task that has just blocked on a mutex. A lock cycle ends the run even if other tasks
// could go on, as periodic ones would do for ever. So does an owner that has ended.
void check_lock_cycle(const Thread& thread);

// The same for the waiters of a task that is ending.
void check_orphans(const Thread& owner);

struct Deadlocks : exec::Feature {
  static void on_deadlock() { end_in_deadlock(); }
};

}  // namespace drts::host
