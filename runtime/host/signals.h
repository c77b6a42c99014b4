// Stands between the kernel and the program's signal actions, to finish the run when a signal is
// fatal, and to notice a handler that runs at a time that drts did not choose.
#pragma once

#include <csignal>

namespace drts::host {

void watch_fatal_signals();

// Whether the program has a handler for a signal that could come at any time.
bool handles_outside_signals();

// Gives the calling thread a stack on which to finish the run if its own overflows.
void provide_signal_stack();

// sigaction, as the program should see it.
int change_signal_action(int signal, const struct sigaction* action, struct sigaction* old);

}  // namespace drts::host
