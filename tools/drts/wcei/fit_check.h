// Holds a fitted model against the task sets of its profiles.
#pragma once

#include "wcei/fit.h"

namespace drts::tool {

// Why the profiled program would not keep time under the model, as printable messages.
std::vector<std::string> fit_faults(const Fit& fit, std::span<const Profile> profiles);

}  // namespace drts::tool
