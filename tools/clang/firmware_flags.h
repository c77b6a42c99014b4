// What the wrapper does for a Cortex-M target.
#pragma once

#include <filesystem>

#include "arguments.h"

namespace drts::wrapper {

// Throws a UsageError for a microcontroller that drts does not support, and for an option of
// firmware's with any other target.
bool is_firmware(const Arguments& arguments);

Words firmware_compile_flags(const Arguments& arguments);

// The user's arguments, with a copy of the linker script that has room for the runtime's RAM.
Words firmware_arguments(const Arguments& arguments);

// These come after the user's arguments.
Words firmware_link_flags(const Arguments& arguments, const std::filesystem::path& prefix,
                          bool is_cxx);

}  // namespace drts::wrapper
