// Whether the run keeps its inputs, or takes them from a recording.
#pragma once

#include <cstdint>

namespace drts::host {

// kOver: the run has been finished, though libc may still flush its streams.
enum class InputMode : uint8_t { kLive, kRecord, kReplay, kOver };
inline constinit InputMode input_mode = InputMode::kLive;

// In a replay, the version of the recording's format.
inline constinit uint32_t replayed_version = 0;

// The replay is of changed code, which gets each input at its time: see io/timeline.h.
inline constinit bool takes_inputs_only = false;

// The run follows a recording or a schedule of version 1. When those were made:
// - each socket was outside, and a change to one descriptor could wake the waiters of another;
// - the instructions of prebuilt code and the list of CPUs were the machine's;
// - no signal handler's errno reached the program;
// - fclose did not wait for a command of popen;
// - select ignored a descriptor above 1023 that drts had not seen.
inline constinit bool follows_older_rules = false;

// Whether the run keeps or takes the inputs that this version of the format has added.
inline bool inputs_have_version(uint32_t version) {
  return input_mode != InputMode::kReplay || replayed_version >= version;
}

inline bool is_recording() {
  return input_mode == InputMode::kRecord;
}
inline bool is_replaying() {
  return input_mode == InputMode::kReplay;
}

inline bool has_recording(uint32_t least_version = 1) {
  return is_recording() || (is_replaying() && replayed_version >= least_version);
}

}  // namespace drts::host
