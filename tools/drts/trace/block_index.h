// Finds a block of a trace or a recording without reading those before it.
#pragma once

#include <string>

#include "drts/format/trace.h"

namespace drts::tool {

// Where the last chapter begins that has nothing before it from `time_ns` on, or else the first.
// `fd` is a regular file in blocks.
uint64_t find_chapter(int fd, const trace::FileHeader& header, int64_t time_ns);

// About how many flat bytes come before that time, counted from the start of the run. It is exact
// for a time after the last record.
uint64_t flat_bytes_before(int fd, const trace::FileHeader& header, int64_t time_ns);

// Those of a trace that a run may still be writing; 0 if there is none yet.
uint64_t flat_size_of(const std::string& path);

}  // namespace drts::tool
