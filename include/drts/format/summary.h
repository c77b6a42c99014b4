// The summary is one JSON object, which docs/formats.md describes. Keys may be added without a new
// version.
#pragma once

namespace drts {

inline constexpr int kSummaryVersion = 1;

}  // namespace drts
