// Runs two builds of a program, again and again if need be, to find where their counts part.
#pragma once

#include <string>

#include "trace/comparison.h"

namespace drts::tool {

struct CommandComparison {
  Comparison schedules;
  std::string bad_endings;  // A line for each command that crashed, or that drts cut short.
};

// Each command is split into words as a shell would. Samples may fill `max_bytes` of each trace.
// Throws Error if a command cannot be run, and Interrupted.
CommandComparison compare_commands(const std::string& a, const std::string& b, uint64_t max_bytes);

}  // namespace drts::tool
