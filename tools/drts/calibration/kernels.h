#pragma once

#include <vector>

#include "calibration/load.h"

namespace drts::tool {

// Builds, times and counts the kernels of tools/kernels/. `flags` are for drts-clang++, as a shell
// reads them.
std::vector<Load> measure_kernels(const std::string& flags);

}  // namespace drts::tool
