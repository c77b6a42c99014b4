// Brings the parked tasks back to life in a copy of the process, which has none of their threads.
#pragma once

#include <ucontext.h>

#include <array>
#include <csignal>

#include "port/linux/context.h"

namespace drts::port {

// Where a task goes on in such a copy. It lies on the task's stack.
struct Revival {
  ucontext_t place;
  stack_t signal_stack;
  void* thread_pointer;
  std::array<char, 16> name;  // Of its kernel thread. Whoever makes the copy fills it in.
  volatile bool is_revived;
  alignas(16) std::array<char, 512> first_stack;
};

// While it is set, each task that parks on its own stack leaves a Revival in its context.
inline constinit bool keeps_revivals = false;

// Calls then(argument) with such a Revival in place. If that was in the original, it returns false.
// In a copy it returns true, once the task has the baton.
bool with_revival(Context& self, void (*then)(void*), void* argument);

// In the copy, on a stack of its own. Starts a kernel thread for the task; returns its id, or -1.
pid_t revive(Context& context, pthread_t handle);

// The same for the main task, which the calling thread becomes.
[[noreturn]] void revive_as_caller(Context& context, pthread_t handle);

}  // namespace drts::port
