// Reads a trace into a Timeline.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

// The report of a longer trace would be too large for a browser.
inline constexpr uint64_t kMostTimelineBytes = uint64_t{1} << 30;

// Whether the file is a regular one that starts as a trace does.
bool is_trace(const std::string& path);

// Throws Error, naming the file and the cause. `timings` take the place of the run's own, for
// the tasks that they name.
Timeline read_timeline(const std::string& path, const Timings& timings = {},
                       const Window& window = {}, uint64_t limit = kMostTimelineBytes);

}  // namespace drts::tool
