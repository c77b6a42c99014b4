#pragma once

#include <filesystem>

#include "arguments.h"
#include "installation.h"

namespace drts::wrapper {

// What the wrapper adds to every compilation. `prefix` is where drts is installed.
Words compile_flags(const Arguments& arguments, const std::filesystem::path& prefix,
                    const Compiler& compiler);

}  // namespace drts::wrapper
