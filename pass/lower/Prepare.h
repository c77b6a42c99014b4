// Gives a function's control flow the shape that lowerBudget needs.
#pragma once

#include "llvm/IR/Function.h"

namespace drts {

void prepareForLowering(llvm::Function &F);

} // namespace drts
