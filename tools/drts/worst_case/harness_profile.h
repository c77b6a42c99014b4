#pragma once

#include "profile/profile.h"

namespace drts::tool {

struct TimedInput {
  std::string path;  // A file, or a folder whose files take turns.
  int64_t ns = 0;    // About how long a call takes.
};

// Profiles a harness while it is called with each input over and over, for long enough to fill
// several windows of a fit. Its start and its exit are left out. Throws Error and Interrupted.
Profile profile_harness(const std::vector<std::string>& program, const std::string& options,
                        const std::string& task, std::span<const TimedInput> inputs);

}  // namespace drts::tool
