// Finds where two schedules part.
#pragma once

#include <string>

namespace drts::tool {

struct TraceFile {
  std::string path;
  std::string label;  // What the report calls it.
};

struct Comparison {
  bool equal = false;
  std::string report;  // Whole lines.
};

// Reads both traces up to the first difference. Throws Error for a bad file.
Comparison compare_schedules(const TraceFile& a, const TraceFile& b);

}  // namespace drts::tool
