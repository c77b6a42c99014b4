// Switching in user space, and parking the kernel threads that this leaves with nothing to run.
// Each function suspends `self`, the calling task, and returns when it runs again.
#pragma once

#include "port/linux/context.h"

// In switch.S.
extern "C" __attribute__((visibility("hidden"))) void drts_swap_registers(
    drts::port::Registers* save, const drts::port::Registers* load);

namespace drts::port {

// The carrier goes on with `next`.
//
// A debugger finds a suspended task's stack through the stack pointer that is saved for its parked
// home. The carrier's own task has no parked home, so it is shown in the place of the running task.
inline void swap_tasks(Context& self, Context& next) {
  const FloatState present = read_float_state();
  self.registers.float_state = present;
  if (next.registers.float_state != present) [[unlikely]] {
    change_float_state(present, next.registers.float_state);
  }
  self.registers.thread_pointer = __builtin_thread_pointer();
  self.place.store(Context::Place::kSaved, std::memory_order_release);
  drts_swap_registers(&self.registers, &next.registers);
  self.registers.stack_pointer = carrier.load(std::memory_order_relaxed)->registers.stack_pointer;
}

// The carrier, which is the home of `host`, parks, and the home of `next` takes over.
void park_carrier(Context& self, Context& host, Context& next);

void park_new_thread(Context& self);

}  // namespace drts::port
