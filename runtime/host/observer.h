// Tells `drts explore` where the tasks of one run touch what they share. To see every poll, it
// grants budgets that are spent already, and keeps the true ones itself. The schedule is unchanged.
#pragma once

#include "drts/abi/explore.h"
#include "host/thread.h"

namespace drts::host::observer {

extern constinit bool is_on;

void start(abi::explore::Observation& observation);
void stop();
void note_build(const abi::Module& module);

// The budget to give in place of the true one.
int64_t grant(int64_t budget);
// The task has been given its true budget.
void look_away();

// Comes first at a poll. Returns whether the task may go on without entering the runtime.
bool passes_poll(const abi::Site* site, const void* address, size_t size);

void before_call(const Thread& thread, const char* name);
void note_use(const void* object);
void after_call(const Thread& thread);

// Returns the site at which the thread stops.
uint32_t note_switch(const Thread& thread);

}  // namespace drts::host::observer
