#pragma once

#include <filesystem>
#include <optional>

#include "arguments.h"

namespace drts::wrapper {

// What the wrapper adds to a command that links. `prefix` is where drts is installed.
std::vector<std::string> link_flags(const Arguments& arguments,
                                    const std::filesystem::path& prefix);

// What it adds for -fsanitize=fuzzer: the driver in tools/fuzz/, and libFuzzer.
std::vector<std::string> fuzzer_link_flags(const Arguments& arguments,
                                           const std::filesystem::path& prefix);

// Why a sanitizer that was asked for will not work with drts, if one will not.
std::optional<std::string> sanitizer_warning(const Arguments& arguments,
                                             const std::filesystem::path& prefix);

}  // namespace drts::wrapper
