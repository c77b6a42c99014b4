// The files in /proc and /sys.
#pragma once

#include <string_view>

namespace drts::posix {

bool is_kernel_file(int fd);

// Whether the file shows a setting or describes the hardware, and so is the same in every run.
bool is_steady_kernel_file(std::string_view path);

}  // namespace drts::posix
