// Reports a task that keeps the CPU from the others in uninstrumented code.
//
// It has no thread, which would move the program's addresses and outlive a change of user. A loop
// is seen by a timer on the task's own CPU time, which neither load nor a debugger's stop advances.
// A wait in the kernel is seen by one of the parked threads. Instrumented code is told from both by
// its polls, which are made to come every so often.
#pragma once

#include "host/state.h"

// See drts/abi/hooks.h.
extern "C" __attribute__((visibility("default"))) __thread const drts::abi::Site* __drts_last_call;

namespace drts::host::watchdog {

// Reads the option. The main thread calls it, once it is a task.
void start();
// For good.
void stop();

// The calling thread becomes a deterministic task, or ceases to be one.
void watch_caller();
void forget_caller();

// The calling task goes back to the program's code. Returns the most ticks that it may be granted.
int64_t note_resuming();

// A library is about to be unloaded, and its sites with it.
void forget_last_calls();

void reset_in_child();

}  // namespace drts::host::watchdog
