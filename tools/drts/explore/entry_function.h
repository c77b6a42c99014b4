// Names the user's function in which a thread began.
#pragma once

#include "explore/run.h"

namespace drts::tool::explore {

// Such as "navigate", or "a lambda in main". Empty if it is not known. The run must be observed.
std::string entry_function(const Run& run, uint32_t task);

// What a std::thread was given to run, from the name of the type in which libstdc++ keeps that.
// Empty if it was a pointer.
std::string callable_in(std::string_view state_type);

}  // namespace drts::tool::explore
