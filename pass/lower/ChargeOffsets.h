// Moves charges off the hot edges.
//
// The budget need only be exact at polls and calls. Elsewhere its register may
// be off by a constant that is known for each block, so a block's charge costs
// no instruction. An edge costs a subtraction only where its two ends disagree
// on the constant. The edges that agree form a spanning tree, and the hottest
// are chosen for it.
#pragma once

#include "llvm/ADT/DenseMap.h"
#include "llvm/IR/BasicBlock.h"

namespace llvm {
class BlockFrequencyInfo;
} // namespace llvm

namespace drts {

/// For each block, the ticks that have not been subtracted when it is entered.
using ChargeOffsets = llvm::DenseMap<const llvm::BasicBlock *, int64_t>;

ChargeOffsets chooseChargeOffsets(const llvm::Function &F,
                                  const llvm::BlockFrequencyInfo &BFI);

/// The ticks that have not been subtracted when \p BB is left.
int64_t pendingAtEnd(const llvm::BasicBlock &BB, const ChargeOffsets &Offsets);

/// Whether the budget must be exact when \p I executes, and in memory unless
/// \p I passes it.
bool needsStoredBudget(const llvm::Instruction &I);

/// Whether code can be put on the edges that leave \p BB.
bool canSplitEdgesFrom(const llvm::BasicBlock &BB);

} // namespace drts
