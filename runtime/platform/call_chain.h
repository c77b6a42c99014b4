// Where the calling thread is, in terms that a tool can turn into functions and lines.
#pragma once

#include <climits>
#include <cstdint>
#include <span>

#include "drts/format/text.h"

namespace drts::platform {

// Stores the innermost return addresses that fit, and returns how many.
size_t read_call_chain(std::span<uint64_t> addresses);

// The path of the innermost library among the callers, other than libc and the C++ runtime; or
// null.
const char* calling_library();

// Whether it is libc, libm, the C++ runtime, the loader or the vDSO.
bool is_system_library(std::string_view path);

// An executable or library in memory.
struct Image {
  uint64_t begin = 0;
  uint64_t end = 0;
  uint64_t bias = 0;  // An address less this is one in the file.
};

// The one that holds `address`; all zeros if none does.
Image find_image(const void* address, Text<PATH_MAX>& path);

}  // namespace drts::platform
