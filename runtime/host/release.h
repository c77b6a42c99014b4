// Holds a task until the real time of its release. It wakes early and spins, since the kernel's
// wake-up is tens of microseconds late.
#pragma once

#include "host/state.h"

namespace drts::host {

// Returns early if a signal ends the task's sleep.
void hold_until(Thread& thread, VirtualTime release);

}  // namespace drts::host
