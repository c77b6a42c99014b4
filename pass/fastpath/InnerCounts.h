// Bounds the loops inside a nest, so that one guard can cover all of it.
//
// A count may be the same in every iteration of the loops around it, or move
// with their counters, as in a triangular nest.
#pragma once

#include "fastpath/CountedExit.h"
#include "llvm/ADT/MapVector.h"

namespace drts {

/// The guard tests that each count, and each steady value that goes into one,
/// is below this.
constexpr uint64_t MaxInnerCount = 1 << 15;

/// A constant, plus multiples of steady values and of loop counters, such as
/// `n - i - 1`. It is exact while its terms are below MaxInnerCount.
struct LinearSum {
  int64_t Constant = 0;
  llvm::SmallMapVector<llvm::Value *, int64_t, 2> Steady{};
  /// The multiples of how often each loop has gone back to its header. For the
  /// outermost, that is since the guard.
  llvm::SmallMapVector<const llvm::Loop *, int64_t, 2> Turns{};

  void add(const LinearSum &Other, int64_t Factor);
  bool isSmall() const;
  bool isNeverNegative() const;
};

struct InnerLoop {
  const llvm::Loop *L;
  /// How often it goes back to its header at most: by this exit, if its count
  /// is steady, and else by the sum.
  std::optional<CountedExit> Exit{};
  LinearSum Stays{};
  /// The most for an iteration in which no inner loop with such a bound
  /// repeats.
  int64_t IterationTicks = 0;
};

/// \p Inner is inside the loop of \p Steady.
std::optional<InnerLoop> boundInnerLoop(const llvm::Loop &Inner,
                                        const SteadyValues &Steady,
                                        llvm::ScalarEvolution &SE);

struct InnerTicks {
  /// What the inner loops add to an iteration of the outermost by repeating.
  llvm::Value *Ticks;
  /// The bitwise or of all that must be small for that to hold.
  llvm::Value *Terms;
};

/// \p Inner is in preorder. \p Outer goes back at most \p Stays times.
InnerTicks emitInnerTicks(const llvm::Loop &Outer, llvm::Value *Stays,
                          llvm::ArrayRef<InnerLoop> Inner, Lookahead &Ahead,
                          llvm::IRBuilderBase &B);

} // namespace drts
