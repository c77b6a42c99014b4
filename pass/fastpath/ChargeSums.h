// Turns the charges of loops that have no poll into plain sums, which are
// charged on the way out. The optimizer can then treat them as any other loops.
#pragma once

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Transforms/Utils/ValueMapper.h"

namespace drts {

/// What the narrowest sum has room for.
constexpr int64_t MaxNarrowSum = UINT16_MAX;

class ChargeSums {
public:
  /// Takes in \p Nest and the loops inside it. Only a loop that may take more
  /// than \p Untested ticks needs a test against maxIterations.
  void add(const llvm::Loop &Nest, const llvm::LoopInfo &Loops,
           const llvm::DominatorTree &DT, int64_t Untested);

  /// The most iterations of \p L in a row that its sums have room for.
  uint64_t maxIterations(const llvm::Loop &L) const;

  /// Changes the loops' copies, which may have gained exits but no blocks. The
  /// sums are left in stack slots.
  void applyToCopy(llvm::ValueToValueMapTy &CopyOf,
                   const llvm::LoopInfo &Loops) const;

private:
  struct Sum {
    unsigned Bits = 64;
    uint64_t MaxPerIteration = 0;

    uint64_t maxIterations() const;
  };

  struct LoopSums {
    /// The vectorizer counts in the type of the widest counter, which this is.
    Sum Fixed;
    /// No wider than the loop's data, or the sum would lower the vectorization
    /// factor.
    Sum Varying;
  };

  /// The charges that differ between iterations. The sum of the others is a
  /// product, which the optimizer takes out of the loop.
  llvm::SmallPtrSet<const llvm::Instruction *, 4> Varying;
  llvm::SmallMapVector<const llvm::Loop *, LoopSums, 2> Sums;
};

} // namespace drts
