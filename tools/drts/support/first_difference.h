#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace drts::tool {

struct LineDifference {
  int64_t line = 0;  // Counted from 1.

  // That line of each file around the difference, printable.
  std::string a;
  std::string b;
};

// Compares two files of any size, text or not. Throws Error if one cannot be read.
std::optional<LineDifference> first_difference(const std::string& path_a,
                                               const std::string& path_b);

}  // namespace drts::tool
