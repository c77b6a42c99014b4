// The `record` and `replay` options. Only the holder of the baton may call these.
#pragma once

#include "drts/format/recording.h"
#include "host/state.h"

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

// For a replay: sets the model, the seed and the epoch as they were.
void open_replay();

// Writes the Process, after the records that a trace begins with too.
void begin_recording();

// Writes down how the program was built, or warns of what differs from the recording.
void note_build(const trace::Counter& counter, std::string_view weights);

// `killed`: by a signal from outside.
void finish_recording(const trace::End& end, bool killed);
void forget_recording_in_child();

// The process's id as the program sees it.
pid_t shown_process_id();

// Each does nothing, or gives nothing, outside its own mode.
void write_arrival(const recording::Arrival& arrival);
std::optional<recording::Arrival> take_arrival(uint64_t look, VirtualTime latest);

// A replay can go no further. Ends it as the recorded run ended, if that is where it is.
void end_replay_if_over();

// Says that what `call` gives comes from outside, unless the run keeps that.
void note_input(const char* call);

// The outcome of one call, for the same code to record and to replay. One that is not
// `from_outside` only runs the call.
class Input {
 public:
  explicit Input(const char* call, bool from_outside = true)
      : call_(call), from_outside_(from_outside) {}

  // Gives what act() gives or gave, but -errno in place of -1.
  template <typename Act>
  long result(Act act) const {
    if (replays()) {
      return static_cast<long>(take_result());
    }
    const long value = act();
    return put_result(value == -1 ? -errno : value);
  }

  // The same for a call that opens a descriptor. A replay opens /dev/null in its place.
  template <typename Act>
  int descriptor(Act act) const {
    const auto fd = static_cast<int>(result(act));
    return replays() && fd >= 0 ? open_stand_in(fd) : fd;
  }

  // What the call has written. Its size must follow from what was given before.
  void bytes(void* data, size_t size) const;
  template <typename T>
  void value(T& object) const {
    bytes(&object, sizeof object);
  }

  // For an outcome that is recorded only if it is `value`: whether the recording has that here.
  bool is_next(long value) const;
  // The same, whatever the outcome.
  bool is_next() const;

  bool replays() const { return from_outside_ && is_replaying(); }

 private:
  int64_t take_result() const;
  long put_result(long value) const;
  static int open_stand_in(int fd);

  const char* call_;
  bool from_outside_;
};

}  // namespace drts::host
