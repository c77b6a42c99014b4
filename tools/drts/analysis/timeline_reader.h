// Reads a trace into a Timeline.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

// Whether the file is a regular one that starts as a trace does.
bool is_trace(const std::string& path);

// Both throw Error, naming the file and the cause. `timings` take the place of the run's own, for
// the tasks that they name.
Timeline read_timeline(const std::string& path, const Timings& timings = {});
// Refuses a profile whose ticks are not those of the trace.
Profile read_profile_for(const Timeline& timeline, const std::string& path);

}  // namespace drts::tool
