// How a real thread becomes a task, and how it stops being one.
#pragma once

#include "exec/feature.h"
#include "posix/call.h"

namespace drts::posix {

struct Lifecycle {
  void* (*routine)(void*) = nullptr;
  void* argument = nullptr;
  bool has_joiner = false;
  int destructor_rounds = 0;
};

inline Lifecycle& lifecycle_of(const Thread& thread) {
  return exec::part_of<Lifecycle>(thread);
}

// Makes the calling thread the first task.
void adopt_main_thread();

// Starts a real thread for the record's routine, and adds its task. Returns an error number.
int start_thread(const Call& call, Thread& thread, const pthread_attr_t* attributes);

// In the child of a fork: the caller is the only task, and the parent keeps the trace and summary.
void continue_in_child();

// Comes in the task that runs after one has exited. libc frees that thread's memory last, which
// would race with the next malloc.
struct ExitedThreads : exec::Feature {
  static bool has_exited(const exec::Task& task) {
    return task.state == core::Task::State::kExited && !host::thread_of(task).is_background();
  }
  static void await_gone(const exec::Handoff& handoff);

  static void on_arrival(const exec::Handoff& handoff) {
    if (has_exited(*handoff.from)) [[unlikely]] {
      await_gone(handoff);
    }
  }
  static void on_slice_start(exec::Task&, const exec::Handoff& handoff) {
    if (has_exited(*handoff.from) && host::thread_of(*handoff.from).detached) [[unlikely]] {
      host::threads.release(host::thread_of(*handoff.from));
    }
  }
};

}  // namespace drts::posix
