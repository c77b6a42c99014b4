#include "posix/snapshots/snapshots.h"

#include <link.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "host/input_mode.h"
#include "host/repeatability.h"
#include "host/runtime_lock.h"
#include "platform/memory_map.h"
#include "platform/real_function.h"
#include "platform/real_time.h"
#include "platform/sanitizer.h"
#include "port/linux/revival.h"
#include "posix/files/own_files.h"
#include "posix/prebuilt/patch.h"
#include "posix/snapshots/copy.h"
#include "posix/snapshots/kernel_objects.h"
#include "realtime/family.h"

namespace drts::posix {
namespace {

using platform::system_call;

// The time between snapshots, which is about the most that the debugger must run again to go back.
// It grows so that taking them stays a small share of the run.
constexpr RealTime kShortestGap{50 * kNsPerMs};
constexpr int64_t kGapOverCost = 20;

constinit RealTime next_time;
constinit int reply_fd = -1;  // Open only in a snapshot and its copies.

// For the snapshot, and then its copy. Each process has its own, and the original touches neither.
alignas(16) constinit std::array<std::array<char, size_t{64} << 10>, 2> stacks{};

// Landlock may refuse a signal to it, but not that it exists.
bool debugger_lives() {
  return system_call(SYS_kill, __drts_debugger.debugger, 0) != -ESRCH;
}

// Whatever the run has changed outside its memory since must not matter to it.
bool could_go_back() {
  if (sizeof(void*) != 8 || !host::options.clock.is_virtual || host::tracer.active() ||
      host::is_recording() || host::has_background || platform::has_sanitizer() ||
      host::options.watchdog.ns.value_or(0) != 0) {
    return false;
  }
  const bool has_all_inputs = host::has_recording(3) && !host::takes_inputs_only;
  if (!has_all_inputs && (has_own_files() || host::takes_inputs_only ||
                          host::family::has_relatives() || !host::unrepeatable_causes().empty())) {
    return false;
  }
  bool shares_memory = false;
  return platform::for_each_mapping([&](const platform::Mapping& mapping) {
           shares_memory |= mapping.access == "rw-s";
         }) &&
         !shares_memory;
}

// The debugger does not know of this process, and so has left its breakpoints in it.
void remove_breakpoints() {
  DRTS_REAL(dl_iterate_phdr)(
      [](dl_phdr_info* info, size_t /*size*/, void* /*unused*/) {
        const auto page = static_cast<uintptr_t>(getpagesize());
        for (const ElfW(Phdr) & segment : std::span(info->dlpi_phdr, info->dlpi_phnum)) {
          if (segment.p_type == PT_LOAD && (segment.p_flags & (PF_X | PF_W)) == PF_X) {
            const uintptr_t begin = info->dlpi_addr + segment.p_vaddr;
            system_call(SYS_madvise, begin & -page, segment.p_filesz + begin % page, MADV_DONTNEED);
          }
        }
        return 0;
      },
      nullptr);
  restore_patches();
}

int run_copy(void* /*unused*/) {
  system_call(SYS_prctl, PR_SET_PTRACER, __drts_debugger.debugger);
  __drts_debugger.is_attached = 0;
  restore_copy();
  run_tasks_of_copy();
}

// It tells the original that it is ready by a byte.
int run_snapshot(void* ready) {
  constexpr timespec kSecond{1, 0};
  sigset_t signals;
  sigfillset(&signals);
  DRTS_REAL(sigprocmask)(SIG_SETMASK, &signals, nullptr);
  const auto [unused, fd] = *static_cast<const std::array<int, 2>*>(ready);
  system_call(SYS_close, unused);
  remove_breakpoints();
  if (!put_kernel_objects_away(Original::kGoesOn)) {
    system_call(SYS_exit_group, 1);
  }
  system_call(SYS_write, fd, "", 1);
  signals = host::SignalSet{SIGUSR1}.to_sigset();
  while (debugger_lives()) {
    if (DRTS_REAL(sigtimedwait)(&signals, nullptr, &kSecond) == SIGUSR1) {
      DRTS_REAL(clone)(run_copy, stacks[1].end(), 0, nullptr);
    }
    system_call(SYS_wait4, -1, 0, WNOHANG | __WCLONE, 0);
  }
  return static_cast<int>(system_call(SYS_exit_group, 0));
}

// It sends no signal when it ends, so neither the program's waits nor the debugger see it.
void fork_snapshot(void* result) {
  while (system_call(SYS_wait4, -1, 0, WNOHANG | __WCLONE, 0) > 0) {
  }
  std::array<int, 2> ends{};
  if (!note_kernel_threads() || system_call(SYS_pipe2, ends.data(), O_CLOEXEC) != 0) {
    return;
  }
  reply_fd = ends[1];
  const pid_t snapshot = DRTS_REAL(clone)(run_snapshot, stacks[0].end(), CLONE_UNTRACED, &ends);
  system_call(SYS_close, ends[1]);
  char byte = 0;
  *static_cast<pid_t*>(result) = system_call(SYS_read, ends[0], &byte, 1) == 1 ? snapshot : 0;
  system_call(SYS_close, ends[0]);
}

void await_debugger() {
  constexpr platform::KernelTimespec kNap{RealTime{kNsPerMs}};
  const auto id = Text<15>().format("%d\n", host::process_id);
  system_call(SYS_write, reply_fd, id.c_str(), id.size());
  system_call(SYS_close, reply_fd);
  while (std::atomic_ref(__drts_debugger.is_attached).load() == 0) {
    if (!debugger_lives()) {
      system_call(SYS_exit_group, 1);
    }
    system_call(SYS_nanosleep, &kNap, 0);
  }
}

}  // namespace

void take_snapshot_if_due() {
  constexpr uint32_t kPollsPerCheck = 64;
  static constinit uint32_t polls = 0;
  if (!std::exchange(port::keeps_revivals, true)) {
    next_time = platform::monotonic_now() + kShortestGap;
  }
  if (++polls % kPollsPerCheck != 0 || platform::monotonic_now() < next_time || !are_all_parked()) {
    return;
  }
  const int saved_errno = errno;
  const RealTime began = platform::monotonic_now();
  pid_t snapshot = 0;
  if (could_go_back() && port::with_revival(*host::self->context, fork_snapshot, &snapshot)) {
    await_debugger();
    next_time = platform::monotonic_now() + kShortestGap;
    errno = saved_errno;
    return;
  }
  if (snapshot > 0) {
    host::debugger::note_snapshot(snapshot, reply_fd);
  }
  const RealTime now = platform::monotonic_now();
  next_time = now + std::max(kShortestGap, RealTime{(now - began).value * kGapOverCost});
  errno = saved_errno;
}

}  // namespace drts::posix
