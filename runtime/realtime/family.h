// A process and its children each have a virtual clock of their own. This keeps them close
// together, and tells a parent when a child ended by the child's clock.
#pragma once

#include <sys/types.h>

#include <optional>

#include "drts/format/units.h"
#include "exec/feature.h"

namespace drts::host::family {

// Before a child is started, and after.
void prepare_for_child();
void note_child(pid_t child);

// Whether the process has ever had a child, or is one.
bool has_relatives();

// Whether the virtual clock must keep pace with real time, because a relative lives. This only
// changes how long the run takes.
bool keeps_pace();
// On the virtual clock: waits out the real time up to a release, if it must.
void pace(VirtualTime release);

// What the clock would show, had it kept pace since the first of the living relatives started.
VirtualTime paced_now();

// When the child of a fork ended, by its own clock. Nothing if it was killed, became another
// program, or had a run that does not repeat.
std::optional<VirtualTime> end_of(pid_t child);
void forget(pid_t child);

// Only a program that has read a clock can tell how long a wait has taken.
inline constinit bool has_read_clock = false;

struct Feature : exec::Feature {
  static void on_fork();
  static void on_end(exec::End& ending);
};

}  // namespace drts::host::family
