// Finds where two schedules part.
#pragma once

#include <string>

#include "trace/reader.h"

namespace drts::tool {

struct TraceFile {
  std::string path;
  std::string label;  // What the report calls it.
  uint64_t max_bytes = kWholeTrace;
  // The run was made with `sample`. One that never polls has no sample to show that.
  bool is_sampled = false;
};

struct Comparison {
  bool equal = false;
  std::string report;  // Whole lines.

  // The inputs are the same, and yet the first steps to differ do so in their ticks or their place.
  bool counts_differ = false;

  // Whole lines on where the counts first part, if the inputs are the same and both have samples.
  std::string parting;
};

// Reads both traces up to the first difference. Throws Error for a bad file.
Comparison compare_schedules(const TraceFile& a, const TraceFile& b);

}  // namespace drts::tool
