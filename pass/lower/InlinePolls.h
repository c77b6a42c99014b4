// Polls as assembly, for x86-64. abi.h shows the code.
//
// A poll that is a branch in the IR splits its block. The code generator then
// sinks arithmetic past it, which can spill every value of a long kernel, and
// lays the cold call out inside the loop. It sees no branch in these.
#pragma once

#include "llvm/IR/IRBuilder.h"

namespace drts {

bool canInlinePoll(const llvm::Instruction &Poll);

/// Subtracts \p Ticks from \p Budget, polls, and returns the budget. With null
/// for it, the budget is in memory and stays there.
llvm::Value *emitInlinePoll(llvm::Instruction &Poll, llvm::Value *Budget,
                            int32_t Ticks);

} // namespace drts
