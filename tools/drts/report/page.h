// A report, as one HTML page that needs nothing else.
#pragma once

#include "report/progress.h"

namespace drts::tool {

// `profile` may be null.
std::string report_page(const Timeline& timeline, const TaskProgress& progress,
                        const Profile* profile);

}  // namespace drts::tool
