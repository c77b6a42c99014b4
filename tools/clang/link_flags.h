#pragma once

#include <filesystem>
#include <optional>

#include "arguments.h"

namespace drts::wrapper {

// What the wrapper adds to a command that links, or why it must refuse one. `prefix` is where drts
// is installed.
Words link_flags(const Arguments& arguments, const std::filesystem::path& prefix);

// What it adds after the user's arguments.
Words last_link_flags(const Arguments& arguments, const std::filesystem::path& prefix);

// Why drts will not schedule the program that is being linked, if it will not.
std::optional<std::string> link_warning(const Arguments& arguments,
                                        const std::filesystem::path& prefix);

}  // namespace drts::wrapper
