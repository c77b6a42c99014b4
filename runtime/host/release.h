// Holds a task back until its release, and no longer.
#pragma once

#include "host/state.h"

namespace drts::host {

// Sleeps until shortly before the real time of `release`, and spins for the rest.
void hold_until(VirtualTime release);

// How much of that would be sleep; for those that sleep elsewhere, and then say so.
RealTime time_to_sleep_before(VirtualTime release);
void note_waking_up();

}  // namespace drts::host
