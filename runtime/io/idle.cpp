#include "io/idle.h"

#include "background/tasks.h"
#include "host/runtime_lock.h"
#include "io/outside.h"

namespace drts::host {

bool Idling::idle() {
  for (bool begun = false, has_idled = false;;) {
    outside::deliver_posts();
    if (has_background) {
      background::prepare_decision();
    }
    if (!has_background && !outside::is_listening) {
      return has_idled;
    }
    const std::optional<VirtualTime> idle_end = scheduler.idle_end();
    if (!idle_end) {
      return has_idled;
    }
    if (!std::exchange(begun, true) && outside::is_listening) {
      outside::begin_idle_look(scheduler.now());
    }
    const RealTime least =
        has_background ? background::begin_wait(*idle_end, outside::expects_arrivals) : RealTime{0};
    const bool goes_on = outside::continue_idle_look(*idle_end, least);
    background::end_wait();
    if (goes_on) {
      has_idled = true;
    } else if (outside::expects_arrivals && scheduler.idles_for_alarm() &&
               !is_past_the_end(*idle_end)) {
      // It may wake nobody, and then there is more idle time.
      scheduler.pass_idle_time(*idle_end);
      scheduler.fire_due_timers();
      outside::begin_idle_look(std::max(*idle_end, scheduler.now()));
    } else {
      return has_idled;
    }
  }
}

}  // namespace drts::host
