#pragma once

#include <filesystem>

#include "arguments.h"
#include "installation.h"

namespace drts::wrapper {

// An object depends on the plugin and on the files that it reads. These flags tell make and ninja.
Words dependency_file_flags(const Arguments& arguments, const Compiler& compiler);

// These tell a compiler cache.
Words cache_flags(const Arguments& arguments, const std::filesystem::path& prefix,
                  const Compiler& compiler);

}  // namespace drts::wrapper
