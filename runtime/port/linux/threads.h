// What the rest of the runtime must tell the Linux port about threads. See context.h.
#pragma once

#include "port/linux/context.h"

namespace drts::port {

// Makes the calling thread the first context, or the only one in the child of a fork.
void adopt(Context& self);

// Comes before the calling task, which is at home, makes the thread for `context`. Returns false if
// there is no memory.
bool prepare(Context& context);
// For a context whose thread could not be made.
void discard(Context& context);

// Runs `next`, while the calling task, which is at home, goes on beside it. Once another context
// has switched back to this one, rejoin returns.
void step_aside(Context& next);
void rejoin(Context& self);

// From now on, every switch is a kernel switch.
void forbid_user_switches();
uint64_t count_user_switches();

// Moves the calling task to its own kernel thread, where it stays until its next switch. This comes
// before each call that acts on the calling kernel thread, or on a path, which may lead through
// /proc/thread-self. It changes no schedule, and keeps errno.
void go_home();

// The same in a signal handler, for which the kernel has changed the carrier's mask.
void go_home_from_handler();

// The task has changed what the kernel keeps for its home, such as its credentials, so that no
// other home is like it. `are_inherited`: the threads that it makes will have the same.
void note_new_attributes(Context& context, bool are_inherited = true);

// The id of the calling task's home, wherever it runs.
pid_t own_kernel_id();

// Opens each of the runtime's signal handlers, since a signal may come to a home that is parked.
class HandlerEntry {
 public:
  HandlerEntry();
  HandlerEntry(const HandlerEntry&) = delete;
  HandlerEntry& operator=(const HandlerEntry&) = delete;
  ~HandlerEntry();

  // The handler's task is running on the carrier at this moment, with the same thread-local
  // storage. The handler must then write none of that, errno included.
  bool task_is_elsewhere() const { return task_is_elsewhere_; }

  // The context whose home the signal came to, or null if it is no task's.
  const Context* receiver() const { return receiver_; }

 private:
  const Context* receiver_ = own_context;
  bool task_is_elsewhere_ = false;
  bool keeps_task_home_ = false;
};

// Calls function(argument) with the thread pointer of the calling kernel thread's own task.
void call_as_home(void (*function)(void*), void* argument);

}  // namespace drts::port
