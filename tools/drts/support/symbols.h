// Names the code and the data in an executable or library of any target, through LLVM.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace drts::tool {

struct Symbol {
  std::string function;  // Mangled. Empty if it is not known.
  std::string file;
  uint32_t line = 0;  // 0 if it is not known.
};

// For each address: the function that contains it, and then those that are inlined there. If the
// file cannot be read, warns and gives no function for any.
std::vector<std::vector<Symbol>> symbolize(const std::string& path,
                                           const std::vector<uint64_t>& addresses);

struct DataSymbol {
  std::string name;  // Demangled.
  uint64_t size = 0;
};

// The file's variables, by address. A file that is stripped or unreadable has none.
std::map<uint64_t, DataSymbol> data_symbols(const std::string& path);

// The demangled names of what the file takes from shared libraries. One that is unreadable has
// none.
std::vector<std::string> imported_symbols(const std::string& path);

}  // namespace drts::tool
