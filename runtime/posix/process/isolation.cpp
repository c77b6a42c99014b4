#include "posix/process/isolation.h"

#include "host/ending.h"
#include "host/input_mode.h"
#include "host/state.h"
#include "output/message.h"
#include "platform/real_function.h"
#include "sandbox/sandbox.h"

namespace drts::posix {
namespace {

long real_id(long shown) {
  if (shown == host::feigned_process_id) {
    return host::process_id;
  }
  const host::Thread* const thread =
      host::self != nullptr && host::in_background == nullptr
          ? host::threads.find_by_kernel_id(static_cast<pid_t>(shown))
          : nullptr;
  return thread != nullptr ? thread->kernel_id : shown;
}

}  // namespace

void start_sandbox(const char* temporary) {
  if (!host::is_replaying() && !host::options.isolate.on) {
    return;
  }
  if (!host::is_replaying()) {
    host::feigned_process_id = host::kIsolatedProcessId;
  }
  const bool has_folder = !host::options.sandbox.empty();
  sandbox::real_id = real_id;
  sandbox::start(has_folder ? host::options.sandbox.c_str() : temporary, has_folder);
}

void leave_isolation() {
  if (!sandbox::is_on || sandbox::is_sealed) {
    return;
  }
  if (host::options.sandbox.empty()) {
    output::flush_program_output();
    output::error("an isolated run cannot start another process; set isolate=off");
  }
  host::end_process(trace::Ending::kUnsupported, kExitNeedsLiveFiles);
}

}  // namespace drts::posix
