// The environment as Linux gives it, for the time before libc has set `environ`.
#pragma once

#include <string_view>

namespace drts::platform {

// Its value, or null.
const char* find_variable(char** environment, std::string_view name);

// The value stays where it is.
void remove_variable(char** environment, std::string_view name);

}  // namespace drts::platform
