#pragma once

#include "observers/search/deeds.h"
#include "posix/fd/descriptors.h"

namespace drts::posix {

// Returns close_in_kernel(), and brings drts's notes and the waiting tasks up to date.
template <typename Close>
int close_descriptor(const Call& call, int fd, Close close_in_kernel) {
  const bool may_note = call.is_task() || host::self == nullptr;
  host::deeds::note_descriptor(fd, true);
  const Channel channel = may_note ? forget_descriptor(fd) : Channel{};
  const int result = close_in_kernel() >= 0 ? 0 : -errno;
  announce(call, channel);
  return result;
}

}  // namespace drts::posix
