#pragma once

#include "profile/profile.h"

namespace drts::tool {

// Whole lines: each task's and phase's rate, with the program's own variation and the machine's
// noise apart.
std::string overview_of(const Profile& profile);

}  // namespace drts::tool
