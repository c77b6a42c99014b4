// Turns one function's markers into arithmetic on the budget.
#pragma once

#include "lower/BudgetHomes.h"
#include "lower/RuntimeCalls.h"

namespace drts {

/// What makes the lowered code faster, unless fast paths are off.
struct Shortcuts {
  ChargeOffsets Offsets;
  BudgetHomes InMemory;
};

/// With null \p Fast, each charge is a subtraction where it stands, and each
/// poll a branch to a call.
void lowerBudget(llvm::Function &F, const Shortcuts *Fast, PollCalls &Runtime);

} // namespace drts
