#include "posix/background_entry.h"

#include "background/cpu_lending.h"
#include "background/tasks.h"
#include "observers/incidents.h"
#include "observers/tallies.h"
#include "platform/real_time.h"
#include "posix/process/scheduling_state.h"
#include "signals/cancellation.h"
#include "signals/queue.h"

namespace drts::posix {

using namespace host;

void go_to_background(Thread& thread) {
  background::state_of(thread).cpu_time_before = platform::cpu_time_of(thread.handle);
  exec::announce_exit(thread);
  background::add(thread);
  scheduling_of(thread).posix_policy = SCHED_IDLE;
  end_job(thread, thread.deadline());
  scheduler.wake_one(&thread);  // A joiner must now wait in another way.
  scheduler.exit(thread);
  signals::forget_task(thread);
  exec::dispatch(thread);
  run_in_background(thread);
  cancellation::allow(thread);
  cancellation::act_if_due(thread);
}

void run_in_background(Thread& thread) {
  lower_kernel_priority();
  tallies::leave_out_caller();
  __drts_budget = 0;
  in_background = &thread;
}

}  // namespace drts::posix
