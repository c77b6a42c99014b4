// The calls that set and tell a task's CPUs.
#pragma once

#include <sched.h>

#include "host/thread.h"

namespace drts::posix {

// The mask that the task last asked for or inherited, or else all the shown CPUs.
cpu_set_t affinity_of(const host::Thread& thread);

}  // namespace drts::posix
