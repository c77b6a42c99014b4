// Keeps the budget's address in a register, where that makes the code shorter.
//
// An access through a register is a third as long as one by the thread pointer.
// Loops have better uses for the register, so theirs stay as they are.
#pragma once

#include "llvm/IR/Function.h"

namespace drts {

/// Call this once \p F is lowered.
void shareBudgetAddress(llvm::Function &F);

} // namespace drts
