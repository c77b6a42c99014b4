#include "io/input.h"

#include <fcntl.h>
#include <unistd.h>
#include <cstring>

#include "core/mix.h"
#include "host/repeatability.h"
#include "host/state.h"
#include "io/recording.h"
#include "io/replay.h"
#include "platform/no_cancellation.h"
#include "platform/real_function.h"

namespace drts::host {
namespace {

// The place of the call that is being made.
recording::Result here(int64_t value = 0) {
  return {.task = scheduler.current().id,
          .switches = scheduler.switches(),
          .ticks = running_now() == nullptr ? scheduler.ticks().value : -1,
          .virtual_ns = scheduler.now().value,
          .value = value};
}

// A word at a time, as it is on the task's time.
uint32_t digest_of(const char* data, size_t size) {
  uint64_t digest = size;
  for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
    uint64_t word = 0;
    memcpy(&word, data + done, std::min(sizeof word, size - done));
    digest = core::mix(digest, word);
  }
  return static_cast<uint32_t>(digest);
}

}  // namespace

void note_input(const char* call) {
  if (input_mode == InputMode::kLive) {
    Text<95> cause(call);
    cause.append(" takes input from outside the process, which record=FILE would keep");
    mark_unrepeatable(cause.c_str(), __drts_call_site);
  }
}

long Input::replay_result() const {
  return static_cast<long>(take_result(here(), call_));
}

long Input::keep_result(long value) const {
  if (from_outside_ && is_recording()) {
    write_result(here(value), call_);
  }
  return value;
}

void Input::bytes(void* data, size_t size) const {
  for (auto* next = static_cast<char*>(data); from_outside_ && size != 0;) {
    const size_t part = std::min<size_t>(size, recording::Bytes::kMost);
    if (is_replaying()) {
      take_bytes({next, part}, size, call_);
    } else {
      write_bytes({next, part}, size);
    }
    next += part;
    size -= part;
  }
}

void Input::sent(const void* data, size_t size) const {
  if (!from_outside_ || size == 0 || (!is_recording() && !is_replaying())) {
    return;
  }
  const recording::Sent sent{.size = size,
                             .digest = digest_of(static_cast<const char*>(data), size)};
  if (is_replaying()) {
    compare_sent(sent, call_);
  } else {
    write_sent(sent);
  }
}

bool Input::is_next() const {
  return peek_result(here(), call_).has_value();
}

bool Input::is_next(long value) const {
  return peek_result(here(), call_) == value;
}

int Input::open_stand_in(int fd) {
  const platform::NoCancellation no_cancellation;
  const int first = DRTS_REAL(open)("/dev/null", O_RDWR);
  if (first < 0 || first >= fd) {
    return first < 0 ? -errno : first;
  }
  const int moved = DRTS_REAL(fcntl)(first, F_DUPFD, fd);
  DRTS_REAL(close)(first);
  return moved < 0 ? -EMFILE : moved;
}

}  // namespace drts::host
