#pragma once

#include <sys/mman.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <string>

#include "usage_error.h"

namespace drts::wrapper {

// The path of a file in memory that has `text`, for clang and the programs that it starts. One on
// the disk would stay there, since the wrapper becomes clang. `what` names it in an error.
inline std::string file_in_memory(const char* what, const std::string& text) {
  const int file = memfd_create(what, 0);
  if (file < 0 || dprintf(file, "%s", text.c_str()) < 0) {
    throw UsageError(std::string("cannot keep ") + what + " in memory: " + strerror(errno));
  }
  return "/proc/self/fd/" + std::to_string(file);
}

}  // namespace drts::wrapper
