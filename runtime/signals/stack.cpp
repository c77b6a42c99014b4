#include "signals/stack.h"

#include <array>
#include <cstdint>

#include "platform/real_function.h"
#include "port/linux/threads.h"

namespace drts::host {
namespace {

alignas(16) constinit std::array<char, size_t{64} << 10> memory{};

constexpr stack_t kNoStack{.ss_sp = nullptr, .ss_flags = SS_DISABLE, .ss_size = 0};
// Linux's SS_AUTODISARM, without which a handler cannot give up the stack that it is on.
constexpr int kDisarmsItself = INT32_MIN;
constinit stack_t own_stack{
    .ss_sp = memory.data(), .ss_flags = kDisarmsItself, .ss_size = memory.size()};

stack_t present_stack() {
  stack_t stack = kNoStack;
  DRTS_REAL(sigaltstack)(nullptr, &stack);
  return stack;
}

}  // namespace

void provide_signal_stack() {
  if ((present_stack().ss_flags & SS_DISABLE) != 0 &&
      DRTS_REAL(sigaltstack)(&own_stack, nullptr) != 0) {
    own_stack.ss_flags = 0;  // qemu-user neither has the flag nor needs it.
    DRTS_REAL(sigaltstack)(&own_stack, nullptr);
  }
}

int change_signal_stack(const stack_t* stack, stack_t* old) {
  const bool disables = stack != nullptr && (stack->ss_flags & SS_DISABLE) != 0;
  if (stack != nullptr && port::own_context != nullptr) {
    port::go_home();
    port::note_new_attributes(*port::own_context, false);
  }
  if (DRTS_REAL(sigaltstack)(stack, old) != 0) {
    return -1;
  }
  if (old != nullptr && old->ss_sp == memory.data()) {
    *old = kNoStack;
  }
  if (disables) {
    provide_signal_stack();
  }
  return 0;
}

void withdraw_signal_stack() {
  if (present_stack().ss_sp == memory.data()) {
    DRTS_REAL(sigaltstack)(&kNoStack, nullptr);
  }
}

// The handler's return sets the stack that its context names.
bool repeat_fault_on_own_stack(ucontext_t& context) {
  if (reinterpret_cast<uintptr_t>(&context) - reinterpret_cast<uintptr_t>(memory.data()) >=
      memory.size()) {
    return false;
  }
  context.uc_stack = kNoStack;
  return true;
}

void restore_signal_stack(ucontext_t& context) {
  if (context.uc_stack.ss_size == 0 || context.uc_stack.ss_sp == memory.data()) {
    provide_signal_stack();
    context.uc_stack = own_stack;
  }
}

}  // namespace drts::host
