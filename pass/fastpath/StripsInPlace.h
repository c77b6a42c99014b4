// Runs a loop in strips with no copy of it, where size matters. It takes an
// innermost loop whose only poll comes between its body and its exit's test.
//
//   header:  last = min(iterations that are sure to go on, those covered)
//   body:    iterations 0 to last
//   end:     their ticks, the last one's poll, and the exit's test
//
// The polls that are left out could not have fired. Without them, the optimizer
// can keep in registers what the loop does not change.
#pragma once

#include "llvm/IR/PassManager.h"

namespace drts {

/// Returns whether any loop of \p F was worth it. They must have been
/// simplified where they can be.
bool stripMineInPlace(llvm::Function &F, llvm::FunctionAnalysisManager &FAM);

} // namespace drts
