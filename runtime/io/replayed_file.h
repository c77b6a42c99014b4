// The recording that a replay follows: the record that comes next, and how its run ended.
#pragma once

#include "drts/format/units.h"
#include "output/record_reader.h"

namespace drts::host::replayed_file {

inline constinit output::RecordReader reader;

// A replay learns this before it starts, as the program may never ask for input again.
struct RecordedRun {
  VirtualTime end_time;  // Of the last record.
  int killed_by = 0;     // A signal from outside, if the replay is to run up to it.
  bool has_end = false;  // False if the file is cut short.
  bool has_exited = false;
  bool has_failed = false;  // It crashed or deadlocked, or drts ended it.
  bool was_repeatable = true;
  bool made_queue = false;
  bool is_damaged = false;
};
inline constinit RecordedRun recorded_run;

// How much earlier or later than the recorded run changed code may do a thing.
inline constexpr VirtualTime kLeeway{10 * kNsPerMs};

void skip_builds();

// For messages.
Text<255> describe_next();
Text<255> describe_ending(const trace::End& end);

// With no end, nothing says what the run did next, or whether it was repeatable.
void mark_as_cut();

// Marks this run as not repeatable, because the recorded one was.
void pass_mark_on(const char* advice);

// Returns whether the records have ended because the file is damaged.
bool reports_damage();

}  // namespace drts::host::replayed_file
