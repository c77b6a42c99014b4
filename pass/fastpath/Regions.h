// Finds the stretches of a function that one guard could cover: straight and
// branching code, with the loops in it whose count has a small constant bound.
#pragma once

#include "fastpath/ChargeSums.h"
#include "fastpath/TickBounds.h"

namespace drts {

/// Code that is entered at one point, and takes a known number of ticks at
/// most.
struct Region {
  /// The first instruction, which is in the first block.
  llvm::Instruction *Start;
  llvm::SmallVector<llvm::BasicBlock *> Blocks;
  int64_t MaxTicks = 0;
  ChargeSums Sums{};
};

/// Gives \p R a poll-free copy, which runs if the budget covers all of it.
void versionRegion(Region R, const llvm::LoopInfo &Loops);

/// Cuts blocks at their obstacles, so that a region can be made of whole ones.
void isolateObstacles(llvm::Function &F, llvm::DominatorTree &DT,
                      llvm::LoopInfo &Loops);

class RegionFinder {
public:
  /// No region has more than \p MaxTicks by \p Lengths.
  RegionFinder(const TickBounds &Bounds, const TickBounds &Lengths,
               const llvm::LoopInfo &Loops, const llvm::DominatorTree &DT,
               int64_t MaxTicks)
      : Bounds(Bounds), Lengths(Lengths), Loops(Loops), DT(DT),
        MaxTicks(MaxTicks) {}

  /// The largest regions with polls in them. They are disjoint, and have no
  /// block for which \p IsTaken is true.
  llvm::SmallVector<Region, 0>
  findAll(llvm::Function &F,
          llvm::function_ref<bool(const llvm::BasicBlock *)> IsTaken) const;

private:
  std::optional<Region> trim(llvm::ArrayRef<llvm::BasicBlock *> Blocks) const;

  const TickBounds &Bounds;
  const TickBounds &Lengths;
  const llvm::LoopInfo &Loops;
  const llvm::DominatorTree &DT;
  const int64_t MaxTicks;
};

} // namespace drts
