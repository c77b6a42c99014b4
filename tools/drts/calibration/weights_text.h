#pragma once

#include <string>

#include "drts/format/weights.h"
#include "profile/profile.h"

namespace drts::tool {

// The weights file. `comment` is one line.
std::string weights_text(const Weights& weights, const std::string& comment = "");

// Those that the profiled program was built with. Throws Error if it has none, or several sets.
Weights weights_of(const Profile& profile);

}  // namespace drts::tool
