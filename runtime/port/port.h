// All that the executive needs from the machine.
#pragma once

#include "drts/format/units.h"

namespace drts::port {

// A task's registers, stack and thread-local storage. The port defines it, and whoever makes a task
// gives it one.
struct Context;

// Of all contexts, one runs. All that it has written is visible to the next.

// For a new context: returns when another has switched to it.
void start(Context& self);

// Runs `next`, and returns when another context has switched back.
void switch_to(Context& self, Context& next);

// Runs `next`, and returns at once. The caller goes on beside it, and is never switched to again.
void leave(Context& self, Context& next);

// Real time since the start. It never decides the schedule.
RealTime now();

// Lets the machine do something else until then.
void idle_until(RealTime time);

}  // namespace drts::port
