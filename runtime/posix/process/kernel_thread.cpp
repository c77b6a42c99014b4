#include "posix/process/kernel_thread.h"

#include <sys/syscall.h>

#include "host/state.h"
#include "port/linux/threads.h"
#include "posix/raw_call.h"

namespace drts::posix {

void before_new_attributes(bool are_inherited) {
  if (port::own_context != nullptr) {
    port::go_home();
    port::note_new_attributes(*port::own_context, are_inherited);
  }
}

// A call that is not listed is taken to change the thread. That is safe, and only costs speed: from
// then on the task needs kernel switches to and from older tasks.
void before_system_call(long number) {
  constexpr auto kLeaveThreadAlone =
      std::to_array<long>({SYS_getdents64, SYS_get_mempolicy, SYS_mbind, SYS_membarrier,
                           SYS_memfd_create, SYS_pidfd_open, SYS_renameat2, SYS_statx});
  constexpr auto kAreNotInherited =
      std::to_array<long>({SYS_io_uring_enter, SYS_perf_event_open, SYS_ptrace, SYS_rseq,
                           SYS_set_robust_list, SYS_set_tid_address, SYS_sigaltstack});
  if (std::ranges::count(kLeaveThreadAlone, number) == 0) {
    before_new_attributes(std::ranges::count(kAreNotInherited, number) == 0);
  }
}

#define DRTS_FORWARD_AFTER(symbol, preparation) \
  DRTS_RAW_INTERCEPTOR(symbol) {                \
    preparation;                                \
    return DRTS_RAW_CALL(symbol).pass_on();     \
  }

// glibc changes the ids of the other threads by a signal, and leaves out the caller's own.
#define DRTS_AT_HOME(symbol) DRTS_FORWARD_AFTER(symbol, port::go_home())
DRTS_AT_HOME(initgroups)
DRTS_AT_HOME(pthread_getname_np)
DRTS_AT_HOME(setegid)
DRTS_AT_HOME(seteuid)
DRTS_AT_HOME(setgid)
DRTS_AT_HOME(setgroups)
DRTS_AT_HOME(setregid)
DRTS_AT_HOME(setresgid)
DRTS_AT_HOME(setresuid)
DRTS_AT_HOME(setreuid)
DRTS_AT_HOME(setuid)

#define DRTS_SETS_ATTRIBUTE(symbol) DRTS_FORWARD_AFTER(symbol, before_new_attributes())
DRTS_SETS_ATTRIBUTE(capset)
DRTS_SETS_ATTRIBUTE(nice)
DRTS_SETS_ATTRIBUTE(personality)
DRTS_SETS_ATTRIBUTE(pkey_alloc)
DRTS_SETS_ATTRIBUTE(pkey_set)
DRTS_SETS_ATTRIBUTE(setfsgid)
DRTS_SETS_ATTRIBUTE(setfsuid)
DRTS_SETS_ATTRIBUTE(setns)
DRTS_SETS_ATTRIBUTE(unshare)
#if defined(__x86_64__) || defined(__i386__)
DRTS_SETS_ATTRIBUTE(ioperm)
DRTS_SETS_ATTRIBUTE(iopl)
#endif

}  // namespace drts::posix
