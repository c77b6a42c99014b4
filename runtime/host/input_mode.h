// Whether the run keeps its inputs, or takes them from a recording.
#pragma once

#include <cstdint>

namespace drts::host {

// kOver: the run has been finished, though libc may still flush its streams.
enum class InputMode : uint8_t { kLive, kRecord, kReplay, kOver };
inline constinit InputMode input_mode = InputMode::kLive;

// That of the recording, in a replay.
inline constinit uint32_t replayed_version = 0;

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

}  // namespace drts::host
