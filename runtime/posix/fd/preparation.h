// What comes before each call on a descriptor that may wait.
#pragma once

#include "posix/fd/descriptors.h"

namespace drts::posix {

// Brings the descriptors' objects up to date, such as a timer that has expired. The plan says what
// could make the descriptors ready.
WaitPlan prepare(const Call& call, std::span<pollfd> descriptors);
void prepare(const Call& call, int fd, WaitPlan& plan);

}  // namespace drts::posix
