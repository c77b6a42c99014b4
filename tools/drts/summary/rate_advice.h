#pragma once

#include <optional>

#include "summary/summary.h"

namespace drts::tool {

// A warning, if the model is far too fast or too slow for this machine. It suggests a rate only if
// that would help. `kernel_ns` is the part of the CPU time that Linux spent.
std::optional<std::string> rate_advice(const Summary& summary, int64_t kernel_ns);

}  // namespace drts::tool
