// A run that follows a schedule file, or that `drts explore` has asked for. The rest of the host
// tells this module what happens, but only if `is_on`.
#pragma once

#include "host/state.h"

namespace drts::host::departing {

extern constinit bool is_on;

// Reads the file of the `schedule` option, if there is one.
void read_schedule();
bool has_set_model();

// Under `drts explore`, becomes its fork server, and returns in each run.
void serve_if_asked(char** environment);

void note_build(const abi::Module& module);
void admit(Thread& thread);

// Shortens a budget, so that the task stops where it must.
int64_t grant(Thread& thread, int64_t budget);

// For a task whose slice is not spent: before a call acts, and when it returns. `call` is its name,
// or null for a poll. Each returns when the task has the CPU.
void enter(Thread& thread, const char* call);
void leave(Thread& thread);

// Comes before the baton is passed.
void note_switch(Thread& from, const core::Decision& decision);
// Comes when a slice begins.
void check_time_limit();
void note_deadline_miss(const Thread& thread, VirtualTime deadline);
void finish(trace::Ending ending);

// The child of the program's own fork runs by the default schedule.
void stop_in_child();

}  // namespace drts::host::departing
