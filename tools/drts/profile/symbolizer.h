// Turns addresses in an executable or library into functions and lines, through addr2line.
#pragma once

#include "launch/launcher.h"

namespace drts::tool {

struct Symbol {
  std::string function;  // Mangled. Empty if it is not known.
  std::string file;
  uint32_t line = 0;  // 0 if it is not known.
};

// For each address: the function that holds it, and then those that are inlined there. If no
// symbolizer can read the file, warns and gives none. Throws Interrupted.
std::vector<std::vector<Symbol>> symbolize(const Launcher& launcher, const std::string& path,
                                           const std::vector<uint64_t>& addresses);

}  // namespace drts::tool
