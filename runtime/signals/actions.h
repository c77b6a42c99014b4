// Stands between the kernel and the program's signal actions. It finishes the run when a signal is
// fatal, and defers a handler that would run at a time that drts did not choose.
#pragma once

#include "signals/state.h"

namespace drts::host {

enum class Disposition : uint8_t { kIgnored, kHandled, kFatal, kStops };

void watch_fatal_signals();

// sigaction, as the program should see it.
int change_signal_action(int signal, const struct sigaction* action, struct sigaction* old);

Disposition disposition_of(int signal);
bool restarts_calls(int signal);

// Whether the program has any handler; and one for a signal that usually comes from another process
// or a terminal, which faults, SIGABRT, SIGPIPE and the timers' signals do not.
bool handles_signals();
bool handles_outside_signals();

// Has the kernel act on the signal now, in the calling task, which executes the program's code.
void deliver_signal(Thread& thread, siginfo_t info);

// Finishes the run, and dies of the signal.
[[noreturn]] void end_by_signal(int signal);

// What the kernel blocks for the calling thread, and what the program does.
SignalSet kernel_signal_mask();
SignalSet signal_mask_of(const Thread& caller);

}  // namespace drts::host
