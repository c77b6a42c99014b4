// Carries out the scheduler's decisions: moves the baton, keeps real time, and records the switch.
#pragma once

#include "host/state.h"

namespace drts::host {

// Asks the scheduler who runs. Returns when `thread`, the caller, does, or at once if it has
// exited.
void dispatch(Thread& thread);

// Parks the calling thread until it is dispatched.
void await_dispatch(Thread& thread);

// Asks Linux to run the tasks at this real-time priority or above, if that would help.
void want_kernel_priority(int priority);

}  // namespace drts::host
