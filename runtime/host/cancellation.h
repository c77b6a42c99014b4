// pthread_cancel. glibc unwinds the thread, but learns of the request only when that thread is in
// the program's code, and always takes it for a deferred one. So the schedule says where it acts.
#pragma once

#include "host/thread.h"

namespace drts::host::cancellation {

// Needs a Call.
void request(Thread& thread);

// Whether a request should end the task's wait, and whether the task has yet to act on one.
bool ends_wait(const Thread& thread);
bool is_due(const Thread& thread, bool at_point);

// For a task in the program's code. If it unwinds, undo(argument) runs first, unless that is null.
void act(Thread& thread, bool at_point, void (*undo)(void*), void* argument);

// The same where it is at no cancellation point, if that is due.
void act_if_due(Thread& thread);

// From hold to release, the runtime's own calls to libc are no cancellation points.
void hold(Thread& thread);
void release(Thread& thread);

}  // namespace drts::host::cancellation
