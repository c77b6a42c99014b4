#include "posix/snapshots/copy.h"

#include <sys/prctl.h>
#include <sys/syscall.h>

#include "host/state.h"
#include "platform/memory_map.h"
#include "port/linux/revival.h"
#include "posix/snapshots/kernel_objects.h"
#include "sandbox/kernel.h"

namespace drts::posix {

using host::Thread;
using platform::system_call;

bool are_all_parked() {
  bool are_parked = !host::main_thread().has_ended();
  host::threads.for_each([&](const Thread& thread) {
    are_parked &= &thread == host::self || thread.has_ended() || thread.context->revival != nullptr;
  });
  return are_parked;
}

bool note_kernel_threads() {
  int others = 0;
  sandbox::for_each_name("/proc/self/task", [&](std::string_view) { ++others; });
  host::threads.for_each([&](const Thread& thread) {
    if (!thread.has_ended()) {
      --others;
      auto& name = thread.context->revival.load()->name;
      name = {};
      platform::for_each_line(
          Text<63>().format("/proc/self/task/%d/comm", thread.context->home).c_str(),
          [&](std::string_view line) {
            std::ranges::copy(slice(line, 0, name.size() - 1), name.begin());
          });
    }
  });
  return others == 0;
}

void restore_copy() {
  Thread& main = host::main_thread();
  host::process_id = main.kernel_id = static_cast<pid_t>(system_call(SYS_getpid));
  bool is_whole = make_kernel_objects_again();
  host::threads.for_each([&](Thread& thread) {
    if (&thread != &main && !thread.has_ended()) {
      // A new thread takes its name from its maker.
      system_call(SYS_prctl, PR_SET_NAME, thread.context->revival.load()->name.data());
      thread.kernel_id = port::revive(*thread.context, thread.handle);
      is_whole &= thread.kernel_id > 0;
    }
  });
  if (!is_whole) {
    system_call(SYS_exit_group, 1);
  }
  system_call(SYS_prctl, PR_SET_NAME, main.context->revival.load()->name.data());
}

void run_tasks_of_copy() {
  Thread& main = host::main_thread();
  host::self->context->baton.pass();
  port::revive_as_caller(*main.context, main.handle);
}

}  // namespace drts::posix
