// Turns weights into ticks. Without a prices file, they are the same.
//
// A small function with no choice of path, such as `operator[]`, costs what its
// caller makes of it: next to nothing in a vectorized loop, and much in one
// that misses the cache. So it is *folded*: its weights are its caller's work,
// at the price of the place that calls it.
//
// Prices are whole numbers. The rounding of a fraction would depend on how a
// target splits the work into instructions and blocks.
#pragma once

#include "count/PriceList.h"
#include "llvm/IR/Instructions.h"

namespace drts {

/// What one instruction is charged.
struct Quote {
  int64_t Ticks = 0;
  /// What it adds to the distance between two polls, which G bounds. For cheap
  /// code that is more than its ticks, so that it keeps the polls and the fast
  /// paths that it has without prices.
  int64_t Distance = 0;
  /// If set, each 32 bytes of it cost ChunkTicks more.
  llvm::Value *Size = nullptr;
  int64_t ChunkTicks = 0;

  /// For a build that tallies: Ticks is Work times the place's factor, plus
  /// Count times its price for each call or iteration.
  std::optional<unsigned> Place{};
  int64_t Work = 0;
  int64_t Count = 0;
};

struct AsideCall {
  llvm::CallBase *Call;
  int64_t Ticks;
  std::string Name;
};

/// What pricing has found in a module.
struct PricedModule {
  std::vector<PricedPlace> Places;
  /// Each call that has a place, and its index.
  llvm::SmallVector<std::pair<llvm::CallBase *, unsigned>, 0> Calls;
  std::vector<AsideCall> Aside;
  /// The work of each folded function.
  llvm::DenseMap<const llvm::Function *, int64_t> Folded;
};

class Pricing {
public:
  /// The callees of \p F must have been priced. \p List is null if there are no
  /// prices.
  Pricing(llvm::Function &F, bool IsRecursive, const SourceView &View,
          const Config &C, PriceList *List, PricedModule &Module);

  Quote of(const llvm::Instruction &I) const;
  Quote ofEntry() const;
  /// What an iteration adds, at the poll of a back edge.
  Quote ofIteration(const llvm::Instruction &Poll) const;
  /// The jump back of a loop with no condition.
  Quote ofJump(const llvm::Instruction &Jump) const;
  /// One tick after the poll of an access that is otherwise free, since the
  /// search tells polls apart by their ticks.
  Quote ofAccess(const llvm::Instruction &I) const;

  /// Set for a call that is charged more than fits between two polls.
  std::optional<std::string> nameOfLongCall(const llvm::CallBase &Call) const;

private:
  std::optional<unsigned> callOf(const llvm::Instruction &I) const;
  int64_t workOf(const llvm::Instruction &I, int64_t Own) const;
  std::optional<int64_t> findFoldedWork(llvm::Function &F) const;
  void listCalls(llvm::Function &F);
  Quote quote(unsigned Place, int64_t Own, int64_t Work, int64_t Count) const;

  const SourceView &View;
  const Config &C;
  const CostModel Costs{C};
  PricedModule &Module;
  std::optional<FunctionPlaces> Places;
  unsigned First = 0; ///< The index of the first in Module.Places.
  bool IsFolded = false;
};

} // namespace drts
