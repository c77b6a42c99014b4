// All that a page knows of a run besides its long lists, which packing.h has.
#pragma once

#include "report/progress.h"
#include "support/json.h"

namespace drts::tool {

// `profile` may be null.
Json facts_of(const Timeline& timeline, const TaskProgress& progress, const Profile* profile);

}  // namespace drts::tool
