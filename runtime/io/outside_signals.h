// Signals from outside, between the kernel's hands and the queue of those that drts models.
#pragma once

#include "host/arrival.h"
#include "host/state.h"
#include "signals/deferred.h"

namespace drts::host::outside {

// A descriptor that is readable while the kernel holds one of these blocked signals; or -1.
int descriptor_for(SignalSet awaited);

// Takes a deferred signal, or one of `awaited` from the kernel.
std::optional<Arrival> take_signal(SignalSet awaited);

// Puts it in the queue.
void send_signal(const Arrival& arrival);

void forget_signals_in_child();

}  // namespace drts::host::outside
