// What a task's sleeps and timers have shown of its loop. pacing.h keeps it.
#pragma once

#include <optional>

#include "drts/format/units.h"

namespace drts::host {

struct Pace {
  // The instant that a clock showed the task, and the task's ticks then.
  struct Reading {
    VirtualTime time;
    Ticks ticks;
  };
  std::optional<Reading> reading;  // The last, unless it has slept since.

  // Its last sleep until a given time.
  std::optional<VirtualTime> wake_up;
  VirtualTime gap;    // From the wake-up before. 0 if there was none.
  VirtualTime delay;  // From a reading just before the sleep. 0 if there was none.
  bool is_delay = false;

  // The same for its last sleep for a time that it may have worked out from a reading.
  VirtualTime computed_wake_up;
  VirtualTime computed_gap;

  // std::this_thread::sleep_until reads its clock, and then sleeps unless the time is past.
  struct LibrarySleep {
    enum class Step : uint8_t { kNone, kReads, kSleeps };
    Step step = Step::kNone;
    bool is_standard_clock = false;
    VirtualTime target;                    // From the clock's epoch.
    std::optional<VirtualTime> own_epoch;  // What a clock of the program's showed at the start.
    std::optional<Reading> callers_reading;
  } library;

  bool was_woken_by_timer = false;
};

}  // namespace drts::host
