// Divides a function into the places that a prices file knows: each loop, each
// call that may be to a library, and the rest of its code.
//
// A place is numbered by its order within the function, so no edit elsewhere
// moves it. Under `portable`, a loop is a range of source lines. Its blocks
// would not do: which of them are in a cycle depends on the ABI's clean-ups.
#pragma once

#include "count/CostModel.h"
#include "llvm/ADT/DenseMap.h"

#include <vector>

namespace drts {

struct PricedPlace {
  PlaceKey Key; ///< With the file's full path.
  unsigned Line = 0;
  int64_t Size = 0;     ///< The weights of the whole function.
  bool IsSized = false; ///< A call that is charged by its size.
  Price Paid{};
};

class FunctionPlaces {
public:
  FunctionPlaces(llvm::Function &F, const CostModel &Costs,
                 const SourceView &View, abi::Counter Counter);

  /// The first is the function's own code. None has a price yet.
  const std::vector<PricedPlace> &all() const { return Places; }

  /// The index of the innermost loop that \p I is in, or else 0.
  unsigned regionOf(const llvm::Instruction &I) const;

  /// Set if \p I is a call with a place of its own.
  std::optional<unsigned> callOf(const llvm::Instruction &I) const;

private:
  unsigned add(std::string At, unsigned Line);
  void findSourceLoops(llvm::Function &F);
  void findOptimizedLoops(llvm::Function &F);
  void findCalls(llvm::Function &F, const CostModel &Costs,
                 const SourceView &View);

  struct LineRange {
    unsigned First, Last;
    auto operator<=>(const LineRange &) const = default;
  };

  std::vector<PricedPlace> Places;
  std::vector<LineRange> Ranges; ///< Those of the loops, from place 1 on.
  mutable llvm::DenseMap<unsigned, unsigned> RegionOfLine;
  llvm::DenseMap<const llvm::BasicBlock *, unsigned> RegionOfBlock;
  llvm::DenseMap<const llvm::Instruction *, unsigned> Calls;
};

} // namespace drts
