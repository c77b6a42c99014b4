// Chooses between a register and memory for the budget, from one call to the
// next.
//
// A register costs a load and a store, and makes each change cheap. In code
// that does little but call, changing the budget in memory is shorter and no
// slower.
#pragma once

#include "lower/ChargeOffsets.h"
#include "llvm/ADT/DenseSet.h"

namespace drts {

/// Where the budget stays in memory up to the next call: from the start of
/// these blocks, and after these instructions.
using BudgetHomes = llvm::DenseSet<const llvm::Value *>;

BudgetHomes chooseBudgetHomes(const llvm::Function &F,
                              const ChargeOffsets &Offsets,
                              const llvm::BlockFrequencyInfo &BFI);

} // namespace drts
