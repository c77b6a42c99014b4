// What the optimizer may not assume of a program that can be preempted.
//
// An optimized build must count as -O0 does, and show other tasks the same
// memory. So under `portable`, here and in the neighbouring files:
// - A poll may touch anything, and `restrict` holds only between polls.
// - `pure` and `const` are dropped from whatever may run counted code, since
//   merged calls would lose their ticks.
// - Every allocation stays, since removing one would move other tasks' blocks.
// - A counted inline function is renamed to NAME.drts, unless its address is
//   taken, so that the linker cannot pick an uncounted copy.
// - __builtin_constant_p is false unless the front end knows better.
// - A _FORTIFY_SOURCE wrapper is charged as the function that it wraps.
// - A writable array of 16 bytes or more is aligned to 16, as on x86-64, so
//   that an allocator over it takes one path on every target.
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
