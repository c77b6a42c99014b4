// Signals from outside, between the kernel's hands and the queue of those that drts models.
#pragma once

#include "host/arrival.h"
#include "host/state.h"

namespace drts::host::outside {

// For a signal handler, on any thread: keeps the signal for the next look. Returns false if no task
// can take it, or if earlier ones have lain too long, as when a task is stuck in a library.
bool defer_signal(const siginfo_t& info);
bool has_deferred_signal();

// A descriptor that is readable while the kernel holds one of these blocked signals; or -1.
int descriptor_for(SignalSet awaited);

// Takes a deferred signal, or one of `awaited` from the kernel.
std::optional<Arrival> take_signal(SignalSet awaited);

// Puts it in the queue.
void send_signal(const Arrival& arrival);

void forget_signals_in_child();

}  // namespace drts::host::outside
