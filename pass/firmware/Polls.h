// How a poll in firmware calls the runtime. drts/abi/firmware.h lists the
// entries, which keep every register that the code around them may use.
#pragma once

#include "llvm/IR/IRBuilder.h"

namespace drts {

/// For a poll that has found \p Budget spent. Returns the new one.
llvm::Value *emitSpentCall(llvm::IRBuilderBase &B, llvm::CallInst &Poll,
                           llvm::Value *Budget);

/// All of a poll in three instructions, where size matters more than a branch
/// that is not taken. Subtracts \p Ticks first, and returns the new budget.
llvm::Value *emitShortPoll(llvm::CallInst &Poll, llvm::Value *Budget,
                           int32_t Ticks);

/// The same for a budget in memory, where the runtime does it all.
void emitPollInMemory(llvm::CallInst &Poll, int32_t Ticks);

} // namespace drts
