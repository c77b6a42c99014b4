// Lets a signal from outside end a sleep or post a semaphore, which is how most programs stop on
// Ctrl-C. The run is no longer repeatable by then, so real time may have its say.
#pragma once

#include "host/state.h"

namespace drts::host {

// For a signal handler: it has run on this thread, or has posted a semaphore.
void note_interruption(Thread& thread);
void note_outside_post();

// Wakes the tasks that those concern.
void deliver_interruptions();

// When no task can run: if a signal handler could still post a semaphore, waits for that and
// returns true.
bool await_interruption();

}  // namespace drts::host
