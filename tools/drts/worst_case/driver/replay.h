#pragma once

#include <span>

namespace drts::worst_case {

// What a harness does when it is run by itself: calls the normal build's code with each file that
// the arguments name. Returns the exit status.
int replay(std::span<char* const> arguments);

}  // namespace drts::worst_case
