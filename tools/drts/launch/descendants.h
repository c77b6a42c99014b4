// Ends the processes below this one. It must be a subreaper, so that Linux makes it the parent of
// each process that loses its own, whatever group or session that process has moved to.
#pragma once

#include <sys/types.h>

#include <vector>

namespace drts::tool {

// Reaps the children that have ended, and returns whether any is left.
bool reap_children();

// An id stays that of the child until this process reaps it, so it is safe to signal.
std::vector<pid_t> list_children();

// Returns once all are gone, but for those that this process may not signal.
void kill_descendants();

}  // namespace drts::tool
