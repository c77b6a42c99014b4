// The phases that were found, for the pass and for the user.
#pragma once

#include <span>
#include <string>

#include "phases/finder.h"

namespace drts::tool {

// The file for --drts-phases. It quotes each line whose source can be read, so that the pass can
// tell when that has changed.
std::string phases_text(std::span<const FoundPhase> phases, const Profile& profile);

std::string phases_table(std::span<const FoundPhase> phases);

}  // namespace drts::tool
