// What comes before each call on a descriptor that may wait.
#pragma once

#include "posix/fd/descriptors.h"

namespace drts::posix {

// Brings the objects up to date for a call on them.
WaitPlan prepare(const Call& call, std::span<pollfd> descriptors);
void prepare(const Call& call, int fd, WaitPlan& plan);

}  // namespace drts::posix
