#include "port/linux/revival.h"

#include <sched.h>
#include <sys/syscall.h>

#include <bit>

#include "platform/real_function.h"
#include "platform/system_call.h"

namespace drts::port {
namespace {

using platform::system_call;

// libc keeps a thread's id where it tells debuggers, and waits there for the thread's end.
pid_t* id_in(pthread_t handle) {
  constexpr size_t kOffset = 2;
  return std::bit_cast<pid_t*>(handle +
                               DRTS_REAL_AS(const uint32_t*, "_thread_db_pthread_tid")[kOffset]);
}

int go_on(void* revival) {
  return DRTS_REAL(setcontext)(&static_cast<Revival*>(revival)->place);
}

}  // namespace

__attribute__((noinline)) bool with_revival(Context& self, void (*then)(void*), void* argument) {
  Revival revival;  // NOLINT(*-member-init): it is made at every switch.
  revival.is_revived = false;
  revival.thread_pointer = __builtin_thread_pointer();
  system_call(SYS_sigaltstack, 0, &revival.signal_stack);
  // Through memory, since registers are as they were when it first returned.
  Context* volatile const context = &self;
  DRTS_REAL(getcontext)(&revival.place);
  if (revival.is_revived) {
    revival.signal_stack.ss_flags &= ~SS_ONSTACK;
    system_call(SYS_sigaltstack, &revival.signal_stack, 0);
    context->baton.await();
  } else {
    context->revival = &revival;
    then(argument);
  }
  context->revival = nullptr;
  return revival.is_revived;
}

pid_t revive(Context& context, pthread_t handle) {
  constexpr int kAsThread = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD |
                            CLONE_SYSVSEM | CLONE_SETTLS | CLONE_PARENT_SETTID |
                            CLONE_CHILD_CLEARTID;
  Revival& revival = *context.revival;
  revival.is_revived = true;
  return context.home = DRTS_REAL(clone)(go_on, revival.first_stack.end(), kAsThread, &revival,
                                         id_in(handle), revival.thread_pointer, id_in(handle));
}

void revive_as_caller(Context& context, pthread_t handle) {
  Revival& revival = *context.revival;
  revival.is_revived = true;
  context.home = *id_in(handle) =
      static_cast<pid_t>(system_call(SYS_set_tid_address, id_in(handle)));
#if defined(__x86_64__)
  constexpr long kSetFs = 0x1002;
  system_call(SYS_arch_prctl, kSetFs, revival.thread_pointer);
#else
  set_thread_pointer(revival.thread_pointer);
#endif
  go_on(&revival);
  __builtin_trap();
}

}  // namespace drts::port
