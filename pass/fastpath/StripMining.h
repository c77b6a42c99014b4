// Runs a counted loop in strips: as many iterations as the budget covers in a
// copy that has no polls, and then the original until the budget covers one
// again. Most often, the first strip is the whole loop.
//
//   header:  if no iteration is covered, go to the original body
//            last = min(iterations that are sure to go on, those covered - 1)
//   copy:    iterations 0 to last, with an index in place of the exit's test
//   end:     the exit's test, which leaves or goes on in the original
//
// The loop is left only by its own tests, so a count that is too small does no
// harm.
#pragma once

#include "fastpath/ChargeSums.h"
#include "fastpath/InnerCounts.h"

namespace drts {

struct Strip {
  llvm::Loop *L;
  CountedExit Exit;
  llvm::SmallVector<llvm::PHINode *, 2> Reloaded;
  /// The most for an iteration in which none of Inner repeats. It is positive.
  int64_t IterationTicks;
  /// The inner loops whose counts are large or known only at run time, in
  /// preorder.
  llvm::SmallVector<InnerLoop, 1> Inner;
  /// Whether the copy runs only when that of the loop around it cannot.
  bool IsFallback = false;
  /// Whether the guard's size matters more than its speed.
  bool IsSeldomEntered = false;
  ChargeSums Sums{};
};

/// In a nest, do the outer loop first.
void stripMine(const Strip &S, llvm::LoopInfo &Loops);

} // namespace drts
