// The `sample` option: a record in the trace every so many ticks of each task.
#pragma once

#include "host/thread.h"

namespace drts::host {

// An access that follows a poll.
struct PendingAccess {
  const void* address = nullptr;
  size_t size = 0;
};

// Sets the task's next stop, if the option asks for stops.
void schedule_sample(Thread& thread);

// The running task has passed that stop.
void take_sample(Thread& thread, const PendingAccess& access);

}  // namespace drts::host
