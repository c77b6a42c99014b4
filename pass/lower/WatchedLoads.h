// Lets the runtime record and replay what a program reads from a mapped device,
// or from memory that another process shares. drts/abi/hooks.h has the
// protocol.
#pragma once

#include "llvm/IR/Function.h"

namespace drts {

/// Puts a test after each volatile or atomic load that may be from such memory.
void showLoads(llvm::Function &F);

} // namespace drts
