// Guesses whether a poll-free copy saves enough for its size.
#pragma once

#include "fastpath/CountedExit.h"
#include "fastpath/Regions.h"

namespace llvm {
class BlockFrequencyInfo;
} // namespace llvm

namespace drts {

/// For the loop of \p Steady, which has only short loops inside. \p IsFallback:
/// a copy of the nest around it runs most of its iterations.
bool isWorthStrips(const SteadyValues &Steady, bool IsFallback,
                   llvm::ScalarEvolution &SE);

bool isWorthOneGuard(const llvm::Loop &Nest);

bool isWorthCopying(const Region &R, const llvm::BlockFrequencyInfo &BFI);

/// The charges on a loop's branches can make it look too large to the unroller,
/// which would have taken it without them.
bool isWorthUnrolling(const llvm::Loop &L, llvm::ScalarEvolution &SE);

} // namespace drts
