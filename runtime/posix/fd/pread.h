#pragma once

#include <sys/uio.h>

#include <optional>

namespace drts::posix {

// preadv2 or pwritev2 with an offset of -1, which are then readv and writev. Gives what libc would,
// or nothing if the call is left to libc.
std::optional<ssize_t> move_without_offset(bool writes, int fd, const iovec* buffers, int count,
                                           int flags);

}  // namespace drts::posix
