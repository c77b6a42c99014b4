// Tells the user when a file that the pass was given names a function or a
// source that the program does not have.
#pragma once

#include "llvm/IR/Module.h"

#include <map>
#include <string>

namespace drts {

struct Expectation {
  bool IsInModule = false;
  std::string Warning;
};

/// By a description of the target, which must be the same in every module.
using ExpectedNames = std::map<std::string, Expectation>;

/// Warns of each target that the whole program lacks. If this module is not all
/// of it, only the linker can tell, so the program warns as it starts.
void reportMissingNames(llvm::Module &M, const ExpectedNames &Names);

} // namespace drts
