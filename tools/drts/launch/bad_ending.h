// Tells a run that came to its end from one that was cut short, and so is no ground for a verdict.
#pragma once

#include <optional>
#include <string>

#include "drts/format/options.h"
#include "launch/launcher.h"

namespace drts::tool {

// What went wrong, as in "deadlocked": drts ended the run before `until`, or the program crashed.
// An exit status of the program's own choosing is no fault. `trace` and `options` are the run's.
std::optional<std::string> bad_ending(const std::string& trace, const Options& options,
                                      const ExitStatus& status);

}  // namespace drts::tool
