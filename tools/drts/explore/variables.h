// Names the global variables that a program reaches through pointers, from its symbol table.
#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace drts::tool::explore {

class Variables {
 public:
  // An address less `bias` is one in the file. A file that is stripped or unreadable has none.
  Variables(const std::string& executable, uint64_t bias);

  // "queue", or "queue+8" for a place within it. Empty if there is none.
  std::string name_at(uint64_t address) const;

 private:
  struct Variable {
    uint64_t size;
    std::string symbol;
  };

  template <typename Header, typename Section, typename Symbol>
  void read(std::istream& file, uint64_t bias);

  std::map<uint64_t, Variable> by_address_;
};

// Without the parts of a C++ name that nobody wrote.
std::string shorten(std::string name);

}  // namespace drts::tool::explore
