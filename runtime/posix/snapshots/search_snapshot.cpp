#include "posix/snapshots/search_snapshot.h"

#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "exec/preemption.h"
#include "host/ending.h"
#include "host/repeatability.h"
#include "host/runtime_lock.h"
#include "observers/search/run_report.h"
#include "observers/search/steering.h"
#include "platform/real_function.h"
#include "platform/sanitizer.h"
#include "port/linux/revival.h"
#include "port/linux/spare_stacks.h"
#include "port/linux/support.h"
#include "port/linux/threads.h"
#include "posix/files/shared_mappings.h"
#include "posix/snapshots/copy.h"
#include "posix/snapshots/kernel_objects.h"
#include "posix/snapshots/memory_image.h"
#include "posix/snapshots/shared_data.h"
#include "realtime/family.h"
#include "sandbox/ipc.h"
#include "sandbox/kernel.h"
#include "sandbox/state.h"

namespace drts::posix {
namespace {

using platform::system_call;

constinit VirtualTime due;
constinit MemoryImage* image = nullptr;  // Null unless the runs borrow this process's memory.

// For each run until its main task is revived.
alignas(16) constinit std::array<char, size_t{64} << 10> first_stack{};

const char* why_never() {
  if (sizeof(void*) != 8) {
    return "it is a 32-bit program";
  }
  if (platform::has_sanitizer()) {
    return "it is built with a sanitizer";
  }
  return sandbox::is_on ? nullptr : "its runs are not isolated";
}

const char* why_not_now() {
  if (host::main_thread().has_ended()) {
    return "its main thread has ended";
  }
  if (host::has_background || host::family::has_relatives()) {
    return "it has a background task or a child";
  }
  if (sandbox::shares_live_object || !host::unrepeatable_causes().empty()) {
    return "it has used something outside";
  }
  return sandbox::are_keyed_objects_attached() ? nullptr : "it has a System V object";
}

[[noreturn]] void give_up(const char* why) {
  host::run_report::note_snapshot(why);
  sandbox::remove_keyed_objects();
  system_call(SYS_exit_group, 0);
  __builtin_unreachable();
}

int run_copy(void* /*unused*/) {
  if (image != nullptr) {
    image->close_files();
  }
  port::keeps_revivals = false;
  restore_copy();
  forget_openings();
  host::steering::follow(host::enter_run_from_snapshot());
  run_tasks_of_copy();
}

// The run sends no SIGCHLD when it ends, since a handler of the program's might take that.
pid_t start_run() {
  return restore_shared_data() ? DRTS_REAL(clone)(run_copy, first_stack.end(),
                                                  image != nullptr ? CLONE_VM : 0, nullptr)
                               : -1;
}

// A *lender* is a fork of the snapshot whose runs borrow its memory. Once a run has left that
// beyond repair, the lender ends with status 0, before the next run.
int lend_memory(void* given) {
  system_call(SYS_prctl, PR_SET_PDEATHSIG, SIGKILL);
  image = static_cast<MemoryImage*>(given);
  if (image->take()) {
    host::serve_from_snapshot(start_run, [] { return image->restore(); });
  }
  return static_cast<int>(system_call(SYS_exit_group, EXIT_SUCCESS));
}

// After a few lenders have ended, each run gets a fork of its own. It gets one from the start if
// the snapshot has several threads, since a run might unmap the lender's thread-local storage.
[[noreturn]] void serve() {
  constexpr int kMostLenders = 3;
  host::announce_snapshot();
  auto* const room = static_cast<MemoryImage*>(host::map_private_memory(sizeof(MemoryImage)));
  for (int i = 0; i < kMostLenders && due == VirtualTime{0}; ++i) {
    int status = -1;
    const pid_t lender = DRTS_REAL(clone)(lend_memory, room->stack_top(), 0, room);
    if (lender < 0 || system_call(SYS_wait4, lender, &status, __WALL, 0) < 0 || status != 0) {
      system_call(SYS_exit_group, EXIT_FAILURE);
    }
  }
  host::serve_from_snapshot(start_run, [] { return true; });
  __builtin_unreachable();
}

void become_server(void* /*unused*/) {
  sigset_t signals;
  sigfillset(&signals);
  DRTS_REAL(sigprocmask)(SIG_SETMASK, &signals, nullptr);
  if (const char* const why = why_not_now()) {
    give_up(why);
  }
  // A thread that has just been made is still on its way there.
  while (!are_all_parked()) {
    system_call(SYS_sched_yield);
  }
  if (!note_kernel_threads()) {
    give_up("it has a thread outside the schedule");
  }
  if (!put_kernel_objects_away(Original::kIsCaller)) {
    give_up("it has a device, a socket that is in use, or an epoll set that is ready");
  }
  if (const char* const why = save_shared_data()) {
    give_up(why);
  }
  host::run_report::note_snapshot("");
  serve();
}

}  // namespace

void plan_search_snapshot() {
  const std::optional<VirtualTime> time = host::steering::time_of_snapshot();
  if (!time) {
    return;
  }
  if (const char* const why = why_never()) {
    give_up(why);
  }
  SearchSnapshot::is_planned = true;
  due = *time;
  // Its timers would not be in the forks. The tool makes a run that hangs again, from the start.
  host::options.watchdog.ns = 0;
  port::expect_no_debugger();
  if (due != VirtualTime{0}) {
    port::forbid_user_switches();
    port::keeps_revivals = true;
  } else {
    port::stock_spare_stacks();
  }
}

// While preemption is disabled, the dynamic loader may hold a lock under this thread's id.
void SearchSnapshot::take_if_due(const char* call) {
  const bool is_due = due != VirtualTime{0}
                          ? host::scheduler.now() >= due
                          : call != nullptr && std::string_view(call) == "pthread_create";
  if (is_due && exec::preemption_is_disabled(*host::self)) {
    give_up("preemption is disabled at that time");
  }
  if (is_due) {
    is_planned = false;
    const int saved_errno = errno;
    port::with_revival(*host::self->context, become_server, nullptr);
    errno = saved_errno;
  }
}

Ticks SearchSnapshot::ticks_left(const exec::Task& task) {
  if (due == VirtualTime{0} || exec::preemption_is_disabled(task)) {
    return Ticks::infinite();
  }
  return host::scheduler.now() < due ? host::scheduler.ticks_until(due) : Ticks{-1};
}

}  // namespace drts::posix
