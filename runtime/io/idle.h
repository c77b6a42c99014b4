// What happens while no task is ready.
#pragma once

#include "exec/feature.h"
#include "host/runtime_lock.h"
#include "io/outside.h"

namespace drts::host {

// Waits for what a background task or the outside may do, up to the next timer.
struct Idling : exec::Feature {
  static bool may_idle() {
    return has_background || outside::is_listening ||
           outside::posted.load(std::memory_order_relaxed);
  }
  static bool idle();
};

}  // namespace drts::host
