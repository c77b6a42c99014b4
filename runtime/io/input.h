// What a call takes from outside the process. Only the running task may use these.
#pragma once

#include <sys/uio.h>

#include <cerrno>
#include <cstddef>
#include <optional>
#include <span>

#include "drts/format/recording.h"
#include "drts/format/units.h"
#include "host/input_mode.h"
#include "io/source.h"

namespace drts::host {

// Says that what `call` gives comes from outside, unless the run keeps that. `from` may name a
// file.
void note_input(const char* call, const char* from = "outside the process");

// The outcome of one call. An interceptor is written once against this class, which runs the call
// in a live run, also writes the outcome down in a recorded one, and reads it back in a replay.
// If the call is not `from_outside`, it is only run. So it is in a replay of changed code, if the
// recording has nothing for it.
class Input {
 public:
  explicit Input(const char* call, bool from_outside = true, Source source = {})
      : call_(call), source_(source), from_outside_(from_outside) {}

  // Gives what act() gives or gave, but -errno in place of -1.
  template <typename Act>
  long result(Act act) const {
    if (const std::optional<long> value = recorded()) {
      return *value;
    }
    const long value = act();
    return keep(value == -1 ? -errno : value);
  }

  // The two halves of that, for a call that a replay makes too.
  std::optional<long> recorded() const { return replays() ? take() : std::nullopt; }
  long keep(long value) const;

  // The same for a call that opens a descriptor. A replay opens /dev/null in its place.
  template <typename Act>
  int descriptor(Act act) const {
    const auto fd = static_cast<int>(result(act));
    return replays() && fd >= 0 ? open_stand_in(fd) : fd;
  }

  // Opens /dev/null as `fd`, or as the next free number.
  static int open_stand_in(int fd);

  // Like result(), for a call that gives how much of `buffers` it has sent. A replay compares that
  // with what the recorded run sent. `destination` is a hash of the address that the call names, or
  // 0.
  template <typename Act>
  long send(std::span<const iovec> buffers, uint64_t destination, Act act) const {
    return replays() && takes_inputs_only ? send_changed(buffers, destination)
                                          : note_sent(buffers, destination, result(act));
  }

  // What the call has written. Its size must follow from what was given before.
  void bytes(void* data, size_t size) const;

  template <typename T>
  void value(T& object) const {
    bytes(&object, sizeof object);
  }

  // What changed code will need to know of the last result.
  void note(const recording::Ready& ready) const;
  void note(const recording::Extent& extent) const;

  // For an outcome that is recorded only if it is `value`: whether the recording has that here.
  bool is_next(long value) const;

  // The same, whatever the outcome.
  bool is_next() const;

  bool replays() const { return from_outside_ && is_replaying() && !is_missing_; }

 private:
  recording::Result here(int64_t value = 0) const;
  Source source() const;
  std::optional<long> take() const;
  long note_sent(std::span<const iovec> buffers, uint64_t destination, long count) const;
  long send_changed(std::span<const iovec> buffers, uint64_t destination) const;

  const char* call_;
  Source source_;
  bool from_outside_;

  // For changed code.
  mutable bool is_missing_ = false;
  mutable std::string_view data_;
};

}  // namespace drts::host
