// Brings a fork of a snapshot to life. It has the memory of all tasks, and none of their threads.
#pragma once

namespace drts::posix {

// Whether every task but the caller could be revived in a fork that is made now.
bool are_all_parked();

// Comes just before that fork. Returns false if the process has a thread that is no task's.
bool note_kernel_threads();

// In the copy, on a stack of its own: makes its kernel objects and its threads, or ends it.
void restore_copy();

// Comes next. The task that took the snapshot has the CPU.
[[noreturn]] void run_tasks_of_copy();

}  // namespace drts::posix
