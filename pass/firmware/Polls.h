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

/// Has the runtime subtract \p Ticks from the budget in memory, and poll if
/// there is a \p Site.
void emitPayment(llvm::IRBuilderBase &B, int32_t Ticks,
                 const llvm::Value *Site = nullptr);

} // namespace drts
