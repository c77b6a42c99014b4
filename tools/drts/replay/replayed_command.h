// Only drts's runtime keeps a replay from the live world, so the command must lead to it.
#pragma once

#include <string>
#include <vector>

namespace drts::tool {

// Throws Error if the command names no program with the runtime, and no script that could start
// one. Warns of a script, whose own commands are not isolated.
void check_replayed_command(const std::vector<std::string>& words);

}  // namespace drts::tool
