// Tells the user which locks held up each task in the run, and which others could.
#pragma once

#include "analysis/findings.h"

namespace drts::tool {

// Adds notes: first for the tasks that fail, then for the waits that the run had, and then by the
// length of the wait.
void name_blocking_locks(const Timeline& timeline, const TracedTasks& traced, Findings& findings);

}  // namespace drts::tool
