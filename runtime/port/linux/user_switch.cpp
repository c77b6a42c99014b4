#include "port/linux/user_switch.h"

#include "port/linux/spare_stacks.h"

using drts::port::Context;
using drts::port::Registers;

// In switch.S. Saves the caller in `save`, takes the thread pointer of `home`, and calls
// wait(home, next) on another stack. Then it goes on with the task that is saved in `home`.
extern "C" __attribute__((visibility("hidden"))) void drts_parked_task(
    Registers* save, Registers* home, Context* next, char* stack_top,
    void (*wait)(Registers* home, Context* next));

namespace drts::port {
namespace {

// The task that owns this thread's storage may run on the carrier meanwhile, so this writes none.
void wait_at_home(Registers* registers, Context* next) {
  static_assert(offsetof(Context, registers) == 0);
  Context& home = *reinterpret_cast<Context*>(registers);
  if (next != nullptr) {
    carrier.store(next, std::memory_order_relaxed);
    next->baton.pass();
  } else {
    home.place.store(Context::Place::kSaved, std::memory_order_release);
  }
  home.baton.await();
  home.place.store(Context::Place::kHome, std::memory_order_relaxed);
  change_float_state(read_float_state(), home.registers.float_state);
}

void park(Context& self, Context& host, Context* next) {
  self.registers.float_state = read_float_state();
  self.registers.thread_pointer = __builtin_thread_pointer();
  drts_parked_task(&self.registers, &host.registers, next, host.spare_stack + kSpareStackBytes,
                   wait_at_home);
  self.registers.stack_pointer = carrier.load(std::memory_order_relaxed)->registers.stack_pointer;
}

}  // namespace

void park_carrier(Context& self, Context& host, Context& next) {
  self.place.store(Context::Place::kSaved, std::memory_order_release);
  park(self, host, &next);
}

void park_new_thread(Context& self) {
  park(self, self, nullptr);
}

}  // namespace drts::port
