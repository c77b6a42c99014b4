#pragma once

#include <string>

#include "trace/window.h"

namespace drts::tool {

// The bytes of a Perfetto trace, in virtual time. Throws Error for a trace that it cannot read.
std::string export_trace(const std::string& path, const Window& window = {});

}  // namespace drts::tool
