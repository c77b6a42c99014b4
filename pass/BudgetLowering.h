// Turns one function's markers into arithmetic on the budget.
#pragma once

#include "ChargeOffsets.h"
#include "RuntimeCalls.h"

namespace drts {

/// Gives the control flow the shape that lowerBudget needs.
void prepareForLowering(llvm::Function &F);

/// With null \p Offsets, each charge is a subtraction where it stands.
void lowerBudget(llvm::Function &F, const ChargeOffsets *Offsets,
                 PollCalls &Runtime);

} // namespace drts
