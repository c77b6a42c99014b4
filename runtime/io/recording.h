// The `record` option. Only the running task may call these.
#pragma once

#include <string_view>

#include "exec/feature.h"
#include "host/arrival.h"
#include "host/input_mode.h"

namespace drts::host {

// Writes the Process, after the records that a trace begins with too.
void begin_recording();

// How often write_result has been called.
inline constinit uint64_t results_taken = 0;

// Each does nothing unless the run is being recorded.
void write_build(const trace::Counter& counter, std::string_view weights);
void write_result(const recording::Result& result, const char* call);
void write_note(const recording::Sent& sent);
void write_note(const recording::Ready& ready);
void write_note(const recording::Extent& extent);
void write_arrival(const Arrival& arrival);

// One part of the `left` bytes that a call has yet to give.
void write_bytes(std::string_view part, size_t left);

// Each of these ends a replay's input too.
struct Recording : exec::Feature {
  static void on_fork();
  static void on_end(exec::End& ending);
};

}  // namespace drts::host
