// A report, as one HTML page that needs nothing else.
#pragma once

#include "report/progress.h"

namespace drts::tool {

std::string report_page(const Timeline& timeline, const TaskProgress& progress);

}  // namespace drts::tool
