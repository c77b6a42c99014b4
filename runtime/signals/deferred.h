// Signals from outside, from the moment that a handler has them until the schedule takes them in.
#pragma once

#include "host/arrival.h"
#include "signals/state.h"

namespace drts::host::signals {

// Whether the schedule looks for deferred signals. Until it does, none may be deferred.
inline constinit bool may_defer = false;

// `receiver` owns the kernel thread that the signal came to, or is null.
Arrival describe(const siginfo_t& info, const port::Context* receiver);

// For a signal handler, on any thread; it writes no thread-local storage. Returns false if no task
// can take the signal, or if earlier ones have lain too long, as when a task is stuck in a library.
bool defer(const siginfo_t& info, const port::Context* receiver);

bool has_deferred();
std::optional<Arrival> take_deferred();
void forget_deferred();

}  // namespace drts::host::signals
