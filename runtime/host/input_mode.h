// Whether the run keeps its inputs, or takes them from a recording.
#pragma once

#include <cstdint>

namespace drts::host {

// kOver: the run has been finished, though libc may still flush its streams.
enum class InputMode : uint8_t { kLive, kRecord, kReplay, kOver };
inline constinit InputMode input_mode = InputMode::kLive;

inline bool is_recording() {
  return input_mode == InputMode::kRecord;
}
inline bool is_replaying() {
  return input_mode == InputMode::kReplay;
}

}  // namespace drts::host
