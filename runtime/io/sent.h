// Compares what a replay sends with what the recorded run sent. The replay goes on after a
// difference, since the inputs still fit it and a debugger may be on its way to their end.
#pragma once

#include <sys/uio.h>

#include <optional>
#include <span>

#include "drts/format/recording.h"
#include "drts/format/units.h"

namespace drts::host {

// Calls visit(data, size) for the first `count` bytes, a buffer at a time.
template <typename Visit>
void for_each_part(std::span<const iovec> buffers, long count, Visit visit) {
  auto left = static_cast<size_t>(std::max(count, 0L));
  for (const iovec& buffer : buffers) {
    visit(buffer.iov_base, std::min(left, buffer.iov_len));
    left -= std::min(left, buffer.iov_len);
  }
}

size_t size_of(std::span<const iovec> buffers);

// The record for a call that has sent the first `count` bytes, however they are split up.
recording::Sent describe_sent(std::span<const iovec> buffers, long count, uint64_t destination);

// `recorded` is nothing if the recorded run sent no more there.
void compare_sent(const char* call, const recording::Sent& sent,
                  const std::optional<recording::Sent>& recorded, VirtualTime recorded_at);

// Changed code has come to its end without sending this.
void report_unsent(const recording::Sent& recorded, VirtualTime recorded_at);

// Whether either has found a difference.
inline constinit bool has_sent_otherwise = false;

// After this time, nothing is known of what the recorded run would have sent.
inline constinit VirtualTime end_of_comparison = VirtualTime::infinite();

}  // namespace drts::host
