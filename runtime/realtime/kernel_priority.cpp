#include "realtime/kernel_priority.h"

#include "host/state.h"
#include "platform/cpu.h"
#include "port/linux/threads.h"

namespace drts::host::kernel_priority {

void raise(exec::Task& task) {
  static constinit bool is_refused = false;
  exec::part_of<State>(task).priority = wanted;
  is_refused = is_refused || !platform::set_kernel_priority(thread_of(task).handle, wanted);
}

void want(int priority) {
  if (!options.clock.is_virtual && options.kernel_priority.on && priority > wanted &&
      !self->is_background()) {
    port::go_home();
    wanted = std::max(priority, platform::kernel_priority());
    raise(*self);
  }
}

}  // namespace drts::host::kernel_priority
