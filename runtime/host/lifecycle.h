// How a real thread becomes a task, and how it stops being one.
#pragma once

#include "host/call.h"

namespace drts::host {

// Makes the calling thread the first task.
void adopt_main_thread();

// Starts a real thread for the record's routine, and adds its task. Returns an error number.
int start_thread(const Call& call, Thread& thread, const pthread_attr_t* attributes);

// Takes the calling task, which holds the baton, out of the schedule, and lets it run on.
void go_to_background(Thread& thread);

// In the child of a fork: the caller is the only task, and the parent keeps the trace and summary.
void continue_in_child();

}  // namespace drts::host
