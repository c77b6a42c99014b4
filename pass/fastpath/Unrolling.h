// Hints to the unroller, for loops with polls and for their copies. Each takes
// a loop's back edge, whose metadata a copy of the loop inherits.
#pragma once

#include "llvm/Analysis/LoopInfo.h"

namespace drts {

/// Asks for the loop to be unrolled in full.
void requestUnrolling(llvm::Instruction &BackEdge);

void keepRolled(llvm::Instruction &BackEdge);

/// Undoes either of those, and leaves a user's pragma.
void withdrawHints(llvm::Instruction &Branch);

/// A strip's count is known only at run time, so to unroll it would take a loop
/// for the remainder, which costs more in size than it gains in speed.
void forbidRemainder(llvm::Instruction &BackEdge);
bool hasNoRemainder(const llvm::Loop &L);

/// Lets the loop be vectorized, but not unrolled.
void keepSmall(llvm::Instruction &BackEdge);

/// From now on, SteerUnrollingPass leaves \p F alone.
void stopSteering(llvm::Function &F);

} // namespace drts
