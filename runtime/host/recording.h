// The `record` option. Only the holder of the baton may call these.
#pragma once

#include <string_view>

#include "host/arrival.h"
#include "host/input_mode.h"

namespace drts::host {

// Writes the Process, after the records that a trace begins with too.
void begin_recording();

// Each does nothing unless the run is being recorded.
void write_build(const trace::Counter& counter, std::string_view weights);
void write_result(const recording::Result& result, const char* call);
void write_arrival(const Arrival& arrival);

// One part of the `left` bytes that a call has yet to give.
void write_bytes(std::string_view part, size_t left);

// These two end a replay's input too. `killed`: by a signal from outside.
void finish_recording(const trace::End& end, bool killed);
void forget_recording_in_child();

}  // namespace drts::host
