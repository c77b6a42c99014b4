#pragma once

#include <array>

namespace drts::posix {

// The runtime's syscall(), which the program cannot replace.
long own_system_call(long number, const std::array<long, 6>& arguments);

}  // namespace drts::posix
