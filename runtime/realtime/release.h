// Keeps a task waiting until the real time of its release, and no longer.
#pragma once

#include <atomic>
#include "exec/feature.h"
#include "host/state.h"
#include "realtime/family.h"

namespace drts::host {

// The library calls that are running beside the schedule, and need the time before a release.
inline constinit std::atomic<uint32_t> calls_aside = 0;

// Sleeps until shortly before the real time of `release`, and spins for the rest.
void wait_for_release(VirtualTime release);

// How much of that would be sleep; for those that sleep elsewhere, and then say so.
RealTime time_to_sleep_before(VirtualTime release);
void note_waking_up();

// The CPU time that has gone into spinning, and whether any task has waited for a release.
RealTime time_spun();
bool has_had_release();

struct Releases : exec::Feature {
  static void on_release(VirtualTime release, VirtualTime start) {
    if (!is_past_the_end(start)) {
      options.clock.is_virtual ? family::pace(release) : wait_for_release(release);
    }
  }
  static void on_fork();
};

}  // namespace drts::host
