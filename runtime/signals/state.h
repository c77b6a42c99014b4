// What is kept of each task's signals.
#pragma once

#include "host/state.h"
#include "port/linux/context.h"

namespace drts::host::signals {

struct State {
  SignalSet blocked;  // Only set_mask changes it.
  SignalSet awaited;
  siginfo_t* delivering = nullptr;  // What the handler that the kernel is about to run should get.
  bool is_in_handler = false;
  bool was_interrupted = false;  // `interrupt` ended its wait.
};

// The address of the fault that ends the run, if one does.
inline constinit const void* fault_address = nullptr;

inline State& state_of(const Thread& thread) {
  return exec::part_of<State>(thread);
}

// The task's own kernel thread has this mask now, or is about to.
inline void set_mask(Thread& thread, SignalSet mask) {
  state_of(thread).blocked = thread.context->kernel_state.blocked_signals = mask;
}

// Makes the task take a signal or a request to cancel, even if it waits.
inline void interrupt(Thread& thread) {
  thread.has_interrupt = true;
  if (thread.state == core::Task::State::kBlocked || thread.state == core::Task::State::kSleeping) {
    state_of(thread).was_interrupted = true;
    scheduler.wake_early(thread);
  }
}

}  // namespace drts::host::signals
