#pragma once

#include <initializer_list>
#include <optional>
#include <string>

namespace drts::tool {

// Throws Error if writing `output` would replace one of the inputs, under whatever name.
void check_is_no_input(const std::string& output,
                       std::initializer_list<std::optional<std::string>> inputs);

}  // namespace drts::tool
