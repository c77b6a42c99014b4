// The tasks that wait for descriptors, children or signals.
#pragma once

#include "host/call.h"

namespace drts::host::watches {

// Waits until the watch may be ready. Returns false at the time-out.
bool wait(const Call& call, const Watch& watch, const char* kind, VirtualTime time_out);

// Comes when the task has the CPU again.
void remove(Thread& thread);

// A task has changed the objects with these bits: wakes those that need wait no longer.
void recheck(uint64_t channels);

// Wakes them whether or not they are ready, since what they wait for has changed its nature.
// Returns whether there was one.
bool renew(uint64_t channels);

// Whether the kernel says so now.
bool is_ready(const Watch& watch);

// Those that the outside could wake, in the order in which they began to wait.
const core::TaskQueue& exposed();

void reset_in_child();

}  // namespace drts::host::watches
