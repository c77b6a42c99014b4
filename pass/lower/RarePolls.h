// Chooses the polls that are lowered for size rather than for speed.
#pragma once

#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/LoopInfo.h"

namespace drts {

/// Calls markRare for each poll that seldom runs, or whose function is
/// optimized for size.
void markRarePolls(llvm::Function &F, const llvm::LoopInfo &Loops,
                   const llvm::BlockFrequencyInfo &BFI);

} // namespace drts
