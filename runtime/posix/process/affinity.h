// The CPUs that the program sees. Its tasks really share one, whatever it asks for.
#pragma once

#include <sched.h>

#include "host/thread.h"

namespace drts::posix {

// The same on every machine, since programs size their pools of threads by it.
inline constexpr int kShownCpus = 4;

// Tells a search if the task is pinned.
void note_affinity(const host::Thread& thread);

// The mask that the task last asked for or inherited, or else all the shown CPUs.
cpu_set_t affinity_of(const host::Thread& thread);

}  // namespace drts::posix
