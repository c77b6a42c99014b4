#pragma once

#include "summary/summary.h"

namespace drts::tool {

// A few lines of totals and a table of the tasks.
std::string overview_of(const Summary& summary);

}  // namespace drts::tool
