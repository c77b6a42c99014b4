// Lets a signal handler or a background task wake the thread that waits while the CPU is idle.
#pragma once

namespace drts::platform {

// A descriptor that is readable once the bell has rung. A ring before the first call is lost, so
// look for what has happened between this and the wait.
int doorbell();
void silence_doorbell();

// Any thread or signal handler may call it.
void ring_doorbell();

void forget_doorbell_in_child();

}  // namespace drts::platform
