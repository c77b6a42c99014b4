// Keeps a task waiting until the real time of its release, and no longer.
#pragma once

#include <atomic>

#include "exec/feature.h"
#include "host/state.h"
#include "realtime/family.h"

namespace drts::host {

// How many library calls are running aside. They need the CPU time that a spin would take.
inline constinit std::atomic<uint32_t> calls_aside = 0;

// Sleeps until shortly before the real time of `release`, and spins for the rest.
void wait_for_release(VirtualTime release);

// For a caller that spends the idle time in a wait of its own, such as for input: how long it may
// sleep. It calls note_waking_up afterwards, with the time at which it fell asleep.
RealTime time_to_sleep_before(VirtualTime release);
void note_waking_up(RealTime asleep_since);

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
