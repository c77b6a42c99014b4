// Finds the deadlines of a task that declares none, in how its loop keeps time: each job is due at
// the release of the next. None of this changes the schedule.
//
// Each function is for the running task, within a Call, unless it says otherwise.
#pragma once

#include "host/state.h"

namespace drts::host::loop_deadlines {

// What a task's sleeps and timers have shown of its loop.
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

  // Its last wait with a time-out, other than one for "now + 50 ms".
  struct TimedWait {
    std::optional<VirtualTime> until;
    VirtualTime gap;    // From the time-out before, if that had passed. Else 0.
    VirtualTime delay;  // From a reading just before the wait. 0 if there was none.
    bool keeps_time = false;
  } timed_wait;

  bool was_woken_by_timer = false;

  // Each gap between two releases is a vote for the period. This gap has the majority if any has,
  // and `lead` is the number of its votes that no other gap has cancelled.
  VirtualTime usual_gap;
  uint64_t lead = 0;
};

// The period that the task's loop has kept, or 0 if it has shown none. For any task, at any time.
VirtualTime period_of(const Thread& thread);

// A clock has shown the task this instant, as `epoch` + `time`.
void note_reading(Thread& thread, VirtualTime time, VirtualTime epoch);

// The task is about to sleep.
void before_sleep_until(Thread& thread, VirtualTime wake_up);
void before_sleep_for(Thread& thread, VirtualTime duration);

// The task is about to wait for a condition variable or a semaphore, with a time-out.
void before_wait_until(Thread& thread, VirtualTime time_out);

// When a job of a loop with this period is due: at the next release, unless the model gives the
// task a deadline. Either way it counts from the loop's release, whatever waits came after that.
VirtualTime deadline_of(const Thread& thread, VirtualTime release, VirtualTime period);

struct Expiry {
  VirtualTime time;  // The earliest that nobody had taken.
  VirtualTime interval;
  VirtualTime next;  // The first that is still to come.
  bool repeats;      // The same task took the one before.
};

// The task has taken what a periodic timer gave, and would have waited for it.
void take_expiry(Thread& thread, const Expiry& expiry);

// A thread that a timer starts is one job of that timer's loop. `interval` is infinite if the timer
// does not repeat. These need no Call, and so cost no ticks.
void begin_callback(Thread& thread, VirtualTime expiry, VirtualTime interval);
void end_callback(Thread& thread, VirtualTime expiry, VirtualTime interval);

}  // namespace drts::host::loop_deadlines
