// Reads a trace into a Timeline.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

// The report of a longer trace would be too large for a browser.
inline constexpr uint64_t kMostTimelineBytes = uint64_t{1} << 30;

// Whether the file is a regular one that starts as a trace does.
bool is_trace(const std::string& path);

// Both throw Error, naming the file and the cause. `timings` take the place of the run's own, for
// the tasks that they name.
Timeline read_timeline(const std::string& path, const Timings& timings = {},
                       const Window& window = {}, uint64_t limit = kMostTimelineBytes);
// Refuses a profile whose ticks are not those of the trace.
Profile read_profile_for(const Timeline& timeline, const std::string& path);

// Throws Error if the model was fitted to other weights or prices than those of the trace.
void check_model_fits(const Functions& model, const Timeline& timeline);

}  // namespace drts::tool
