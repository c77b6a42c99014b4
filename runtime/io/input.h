// What a call takes from outside the process. Only the running task may use these.
#pragma once

#include <cerrno>
#include <cstddef>

#include "host/input_mode.h"

namespace drts::host {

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
      return replay_result();
    }
    const long value = act();
    return keep_result(value == -1 ? -errno : value);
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

  // What the call has sent. A replay compares it with what the recorded run sent.
  void sent(const void* data, size_t size) const;

  // For an outcome that is recorded only if it is `value`: whether the recording has that here.
  bool is_next(long value) const;
  // The same, whatever the outcome.
  bool is_next() const;

  bool replays() const { return from_outside_ && is_replaying(); }

 private:
  long replay_result() const;
  long keep_result(long value) const;
  static int open_stand_in(int fd);

  const char* call_;
  bool from_outside_;
};

}  // namespace drts::host
