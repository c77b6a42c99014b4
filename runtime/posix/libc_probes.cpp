// Refuses to run with a libc that is not as the runtime takes it to be. The program would otherwise
// go wrong in the same way in every run, which no comparison of runs would show.
#include "posix/libc_probes.h"

#include <aio.h>
#include <gnu/libc-version.h>
#include <pthread.h>

#include <array>
#include <cerrno>
#include <csetjmp>
#include <csignal>

#include "host/ending.h"
#include "platform/cpu_timer.h"
#include "platform/real_function.h"
#include "platform/with_cleanup.h"
#include "posix/process/kernel_attributes.h"

namespace drts::posix {
namespace {

// aio_queue.cpp leaves each result where libc's functions look for it.
bool probe_aio_results() {
  aiocb block{};
  block.__error_code = ENOSPC;
  block.__return_value = 7;
  return aio_error(&block) == ENOSPC && aio_return(&block) == 7;
}

// signal_masks.cpp reads the mask that sigsetjmp has saved.
bool probe_jump_buffers() {
  // Past any sanitizer, which would keep a note of the buffer.
  auto* const save =
      reinterpret_cast<int (*)(__jmp_buf_tag*, int)>(platform::find_in_libc("__sigsetjmp"));
  sigset_t mask{};
  __jmp_buf_tag place{};
  sigfillset(&place.__saved_mask);
  if (save == nullptr || DRTS_REAL(sigprocmask)(SIG_BLOCK, nullptr, &mask) != 0) {
    return false;
  }
  save(&place, 1);
  bool is_saved = place.__mask_was_saved != 0;
  for (int signal = 1; signal < NSIG; ++signal) {
    is_saved &= sigismember(&place.__saved_mask, signal) == sigismember(&mask, signal);
  }
  save(&place, 0);
  return is_saved && place.__mask_was_saved == 0;
}

struct Probe {
  bool (*passes)();
  const char* subject;
};

constexpr auto kProbes = std::to_array<Probe>({
    {probe_conditions, "the layout of pthread_cond_t"},
    {probe_mutexes, "the layout of pthread_mutex_t"},
    {probe_rwlocks, "the layout of pthread_rwlock_t"},
    {probe_semaphores, "the layout of sem_t"},
    {probe_barriers, "the layout of pthread_barrier_t"},
    {KernelAttributes::probe, "the stack in a pthread_attr_t"},
    {probe_aio_results, "the layout of struct aiocb"},
    {probe_jump_buffers, "the layout of sigjmp_buf"},
    {drts_probe_cleanups, "the list of a thread's clean-up handlers"},
    {platform::CpuTimer::probe, "the signal that libc keeps for setuid"},
    {probe_stream_locks, "the layout of FILE and its lock"},
    {hook_streams, "the way in which stdio reads and writes"},
});

}  // namespace

void probe_libc() {
  const int saved_errno = errno;
  for (const Probe& probe : kProbes) {
    if (!probe.passes()) {
      host::refuse(
          "drts cannot run with this libc (glibc %s): %s is not as it expects; use a release of "
          "drts that supports this libc, or the libc that the program was built with",
          gnu_get_libc_version(), probe.subject);
    }
  }
  errno = saved_errno;
}

}  // namespace drts::posix
