// What the optimizer may not assume of a program that can be preempted.
#pragma once

#include "llvm/IR/Module.h"

namespace drts {

/// The attribute of a parameter that has lost `noalias`.
constexpr llvm::StringLiteral WasRestrict = "drts-restrict";

/// Makes the front end's IR say the same at every -O level, and keeps the
/// optimizer from changing what other tasks see at a poll.
void disarmOptimizer(llvm::Module &M);

/// Drops the claims that a function leaves memory alone, wherever it now
/// touches the budget.
void widenMemoryEffects(llvm::Module &M);

} // namespace drts
