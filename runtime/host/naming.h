// A task's name and phase, which pick its WCEI function and its deadline from the model.
#pragma once

#include "host/thread.h"

namespace drts::host {

// Gives a thread that is about to be added its default name, and the function that goes with it.
void name_new_task(Thread& thread);

void rename_task(Thread& thread, std::string_view name);
void enter_phase(Thread& thread, std::string_view phase);

// Records the task's name, priority and period as they are now.
void trace_task(const Thread& thread);

// Warns of the tasks and phases in the model that the run never had: most likely they are misspelt.
void report_unused_model_entries();

// For the child of a fork, which runs only a part of the program.
void excuse_unused_model_entries();

}  // namespace drts::host
