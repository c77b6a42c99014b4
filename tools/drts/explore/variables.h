// Names the memory that an observed run touches.
//
// The pass names a global by its symbol and an offset, as in "pose+8". The symbol table does the
// same for one that is reached through a pointer. Neither knows the members, and nor does a build
// without -g, so those are taken from the text of the lines that touch them.
#pragma once

#include <map>

#include "explore/run.h"
#include "support/symbols.h"

namespace drts::tool::explore {

class Variables {
 public:
  // An executable that is stripped or unreadable has no symbols.
  explicit Variables(const Observation& observation);

  // "pose.y", "table+24" or "Link::status". Empty if it has no name.
  std::string name_of(const Site& site, const wire::Event& event) const;

 private:
  // `address` is one in the executable's file.
  std::string symbol_at(uint64_t address) const;
  std::optional<std::string> spelling_at(const Site& site) const;
  std::optional<std::string> spelling_elsewhere(const wire::Event& event) const;

  const Observation& observation_;
  std::map<uint64_t, DataSymbol> by_address_;
};

// Removes "(anonymous namespace)::" from a name.
std::string shorten(std::string name);

// The members of `variable` that a line of C or C++ uses: ".y" for "pose.y = 0;", and "" for the
// whole. Nothing unless every use in the line is the same.
std::optional<std::string> members_in(std::string_view line, std::string_view variable);

}  // namespace drts::tool::explore
