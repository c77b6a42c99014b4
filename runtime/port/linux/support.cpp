#include "port/linux/support.h"

#include <sys/auxv.h>
#include <sys/syscall.h>

#include <utility>

#include "platform/real_time.h"
#include "platform/sanitizer.h"
#include "platform/system_call.h"
#include "platform/thread_state.h"

namespace drts::port {
namespace {

constinit bool may_be_traced = true;

// Valgrind hides this ability.
bool can_set_thread_pointer() {
#if defined(__x86_64__)
  constexpr unsigned long kFsGsBase = 2;
  return (getauxval(AT_HWCAP2) & kFsGsBase) != 0;
#elif defined(__aarch64__) || defined(__riscv)
  return true;
#else
  return false;
#endif
}

// The CPU would refuse a return on another task's stack.
bool has_shadow_stack() {
  unsigned long features = 0;
#if defined(__x86_64__)
  constexpr long kStatus = 0x5005;  // ARCH_SHSTK_STATUS
  platform::system_call(SYS_arch_prctl, kStatus, &features);
#else
  constexpr long kStatus = 74;  // PR_GET_SHADOW_STACK_STATUS
  platform::system_call(SYS_prctl, kStatus, &features);
#endif
  return (features & 1) != 0;
}

}  // namespace

// Sanitizers know a thread by its stack, and debuggers step one kernel thread.
bool supports_user_switches() {
  return can_set_thread_pointer() && !has_shadow_stack() && !platform::has_sanitizer() &&
         !(may_be_traced && platform::is_traced());
}

void expect_no_debugger() {
  may_be_traced = false;
}

bool debugger_has_come() {
  if (!may_be_traced) {
    return false;
  }
  constexpr RealTime kLong{100 * kNsPerMs};
  static constinit RealTime last_call;
  const RealTime now = platform::monotonic_now();
  return now - std::exchange(last_call, now) > kLong && platform::is_traced();
}

}  // namespace drts::port
