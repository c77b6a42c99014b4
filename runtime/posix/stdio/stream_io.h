// What stdio reads and writes.
#pragma once

#include <sys/types.h>

#include <optional>

namespace drts::posix {

// Whether stdio's calls on the descriptor are left to libc, as those on a file are.
bool is_plain_for_stdio(int fd);

// Writes on behalf of stdio. Gives the count or -1, or nothing if the write is left to libc.
std::optional<ssize_t> write_for_stdio(int fd, const void* data, size_t size);

}  // namespace drts::posix
