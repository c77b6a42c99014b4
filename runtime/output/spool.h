// The shared memory through which a run hands its records to its scribe.
//
// It is a Spool, and then segments of flat records. The run stores a record's kind last, into a
// segment that is zero ahead of it. So however the run dies, the scribe finds only whole records.
#pragma once

#include <sys/types.h>

#include <atomic>

#include "drts/format/trace.h"

namespace drts::output {

struct Spool {
  // The largest page of any target.
  static constexpr size_t kSegmentBytes = size_t{64} << 10;
  static constexpr size_t kMaxSegments = 1024;

  // Ends a segment. Its `text_size` is the number of the next.
  static constexpr trace::Kind kLink{UINT16_MAX};

  // What `error` may be besides an errno.
  static constexpr int kFileChanged = -1;

  static constexpr off_t offset_of(size_t segment) {
    return static_cast<off_t>((1 + segment) * kSegmentBytes);
  }

  std::atomic<int> error;
  std::atomic<bool> is_stored;  // All is in the file.
  // On the monotonic clock; 0 unless the scribe is writing to the file.
  std::atomic<int64_t> writing_since;
  std::array<std::atomic<bool>, kMaxSegments> is_used;
};

}  // namespace drts::output
