// Keeps background tasks to the time in which no deterministic task runs.
//
// They are SCHED_IDLE, so Linux takes the CPU from them at once. But it still gives them a turn now
// and then, of a millisecond or more, above all if the others could not be made SCHED_FIFO. So they
// also stop by themselves, at a poll. There they hold none of libc's locks.
#pragma once

#include "host/thread.h"

namespace drts::host {

// While it lives, the running task has let go of the runtime, and the CPU is idle.
class LentCpu {
 public:
  LentCpu();
  LentCpu(const LentCpu&) = delete;
  LentCpu& operator=(const LentCpu&) = delete;
  ~LentCpu();
};

// No deterministic task is left.
void lend_cpu_for_good();

// Makes the calling thread SCHED_IDLE, if that suits the clock.
void lower_kernel_priority();

// For a background task: returns in idle time.
void give_way(Thread& thread);

// The same at a poll. Returns the budget up to its next.
int64_t give_way_at_poll(Thread& thread);

}  // namespace drts::host
