// Times intervals of ticks, for `drts profile`. None of it changes the schedule.
//
// A first run, with the `interval` option, chooses where the intervals end and notes all that is
// costly to find out about them. Later runs take its choices from a `plan`, and only read the
// clock. The clock stops while a record is written, and from the end of one slice to the start of
// the next.
#pragma once

#include "drts/format/profile.h"
#include "exec/feature.h"
#include "host/state.h"

namespace drts::host {

struct IntervalState {
  Ticks stop_at = Ticks::infinite();  // Where the interval ends, in the task's own count.
  int64_t length = 0;  // The ticks that last suited the `interval` option's duration.
};

inline constinit bool has_intervals = false;
inline bool times_intervals() {
  return has_intervals;
}

// Checks the options and opens the plan.
void prepare_intervals();

// Begins the task's next interval, unless it is in one that has ticks to go. Only for a run that
// times intervals; the rest do no harm in any other.
void continue_interval(Thread& thread);

// Does nothing between two intervals.
void end_interval(Thread& thread);

// The present interval takes time that is not that of counted code.
void note_uncounted_time();

// Adds to the time of the present interval, or takes from it. A call that runs aside is timed in
// one piece, and its time is then shared among the intervals that pay its ticks.
void move_aside_time(RealTime time);

// Records the executable or library that holds this instrumented object.
void note_image(const abi::Module& module);

// The next interval begins a slice.
void note_dispatch(const exec::Handoff& handoff);

struct Intervals : exec::Extra {
  static Ticks next_stop(const exec::Task& task) {
    return has_intervals ? exec::part_of<IntervalState>(task).stop_at - task.stats.ticks
                         : Ticks::infinite();
  }
  // A call's own time belongs to its ticks, so an interval that is due there ends after it.
  static void on_charge(exec::Task& task, const exec::Entry& entry) {
    if (has_intervals && entry.cost == Ticks{0} && next_stop(task) < Ticks{0}) {
      end_interval(thread_of(task));
    }
  }
  static void on_resume(exec::Task& task) {
    if (has_intervals) {
      continue_interval(thread_of(task));
    }
  }
  static void on_slice_end(exec::Task& task) {
    if (has_intervals) {
      end_interval(thread_of(task));
    }
  }
  static void on_idled();
  static void on_slice_start(exec::Task& task, const exec::Handoff& handoff) {
    if (has_intervals) {
      note_dispatch(handoff);
      continue_interval(thread_of(task));
    }
  }
  static void on_end(exec::End& end);
};

}  // namespace drts::host
