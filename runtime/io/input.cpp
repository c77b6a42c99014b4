#include "io/input.h"

#include <fcntl.h>
#include <unistd.h>
#include <cstring>

#include "host/repeatability.h"
#include "host/state.h"
#include "io/recording.h"
#include "io/replay.h"
#include "io/sent.h"
#include "io/timeline.h"
#include "platform/no_cancellation.h"
#include "platform/real_function.h"

namespace drts::host {

void note_input(const char* call, const char* from) {
  if (input_mode == InputMode::kLive) {
    note_outside_input(
        Text<255>()
            .format("%s takes input from %.150s, which record=FILE would keep", call, from)
            .c_str());
  }
}

// The place of the call that is being made.
recording::Result Input::here(int64_t value) const {
  return {.task = scheduler.current().id,
          .source = source_.key,
          .switches = scheduler.switches(),
          .ticks = running_now() == nullptr ? scheduler.ticks().value : -1,
          .virtual_ns = scheduler.now().value,
          .value = value};
}

Source Input::source() const {
  return source_.key != 0 ? source_ : timeline::source_of(call_);
}

std::optional<long> Input::take() const {
  if (!takes_inputs_only) {
    return static_cast<long>(take_result(here(), call_));
  }
  if (const timeline::Entry* const entry = timeline::take(source(), scheduler.now())) {
    data_ = entry->data();
    return static_cast<long>(entry->value);
  }
  is_missing_ = source_.order != Source::Order::kWhenReady;
  return is_missing_ ? std::nullopt : std::optional<long>(-EAGAIN);
}

long Input::keep(long value) const {
  if (from_outside_ && is_recording()) {
    write_result(here(value), call_);
  }
  return value;
}

void Input::bytes(void* data, size_t size) const {
  auto* next = static_cast<char*>(data);
  if (takes_inputs_only) {
    std::ranges::copy(slice(data_, 0, size), next);
    data_ = slice(data_, size);
    return;
  }
  while (from_outside_ && size != 0) {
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

void Input::note(const recording::Ready& ready) const {
  if (from_outside_) {
    write_note(ready);
  }
}

void Input::note(const recording::Extent& extent) const {
  if (from_outside_) {
    write_note(extent);
  }
}

long Input::note_sent(std::span<const iovec> buffers, uint64_t destination, long count) const {
  if (!from_outside_ || count < 0 || !has_recording(3)) {
    return count;
  }
  if (is_recording()) {
    write_note(describe_sent(buffers, count, destination));
  } else if (const std::optional<recording::Sent> recorded = take_sent()) {
    compare_sent(call_, describe_sent(buffers, count, destination), recorded, scheduler.now());
  }
  return count;
}

// It fails where the recorded run did, and is cut short where that was.
long Input::send_changed(std::span<const iovec> buffers, uint64_t destination) const {
  const timeline::Entry* const entry = timeline::take(source(), scheduler.now());
  if (entry != nullptr && !entry->sent) {
    return static_cast<long>(entry->value);
  }
  auto count = static_cast<long>(size_of(buffers));
  if (entry != nullptr && entry->sent && static_cast<uint64_t>(entry->value) < entry->sent->size) {
    count = std::min(count, static_cast<long>(entry->value));
  }
  // A search makes other things happen on purpose.
  if (options.schedule.empty()) {
    compare_sent(call_, describe_sent(buffers, count, destination),
                 entry != nullptr ? entry->sent : std::nullopt,
                 entry != nullptr ? entry->time : VirtualTime{});
  }
  return count;
}

bool Input::is_next() const {
  return takes_inputs_only ? source_.key != 0 && timeline::has(source_)
                           : peek_result(here(), call_).has_value();
}

bool Input::is_next(long value) const {
  return takes_inputs_only ? is_next() : peek_result(here(), call_) == value;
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
