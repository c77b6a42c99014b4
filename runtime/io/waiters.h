// The tasks that wait for descriptors, children or signals.
#pragma once

#include "io/wait_set.h"

namespace drts::host::waiters {

// Comes before the task waits, for the key `&wait_state_of(thread)`.
void add(Thread& thread, const WaitSet& wait_set, VirtualTime time_out);
// Comes when the task has the CPU again.
void remove(Thread& thread);

// A task has changed the object: wakes those that need wait no longer.
void recheck(Channel channel);

// Wakes them whether or not they are ready, since what they wait for has changed its nature.
// Returns whether there was one.
bool renew(Channel channel);
void renew_all();

}  // namespace drts::host::waiters
