// The alternate stack on which the runtime finishes the run when a task's own stack overflows.
// It stands in wherever the program has set none, and the program never sees it.
#pragma once

#include <csignal>

namespace drts::host {

// Each of these acts on the calling thread.

// Does nothing if the program has set a stack.
void provide_signal_stack();

// sigaltstack, as the program should see it.
int change_signal_stack(const stack_t* stack, stack_t* old);

// All tasks share the stack, so the program's handlers, which can be preempted, must stay off it.
// This comes before the runtime raises a signal whose action has SA_ONSTACK.
void withdraw_signal_stack();

// For the handler of a fault. If it is on that stack, arranges that the fault comes again on the
// task's own, and returns true. The handler must then return.
bool repeat_fault_on_own_stack(ucontext_t& context);

// Comes before each of the program's handlers, which may never return: provides the stack again.
void restore_signal_stack(ucontext_t& context);

}  // namespace drts::host
