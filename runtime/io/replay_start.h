// Sets a run up as a replay, and checks that its options and its build fit the recording.
#pragma once

#include <string_view>

#include "drts/format/trace.h"

namespace drts::host {

// Sets the model, the seed, the CPUs and the epoch as they were, and refuses options that ask for
// others. A model that the options name must have been read.
void open_replay();

// Shuts the live world out, once the runtime has opened its own files.
void begin_replay();

// Warns of what differs from the recorded run. It does nothing in any other run.
void check_replayed_build(const trace::Counter& counter, std::string_view weights);

}  // namespace drts::host
