// The most ticks that a piece of instrumented code can take. A guard compares
// that with the budget, to learn that none of the code's polls would fire.
#pragma once

#include "llvm/ADT/DenseMap.h"
#include "llvm/Analysis/LoopInfo.h"

namespace llvm {
class ScalarEvolution;
} // namespace llvm

namespace drts {

/// Sums stop at this, which stands for no bound at all.
constexpr int64_t Unbounded = int64_t{1} << 30;

/// Whether \p I may use the budget itself, or must not be copied.
bool isObstacle(const llvm::Instruction &I);

/// The most that the marker \p Charge can subtract.
int64_t maxTicksOf(const llvm::Instruction &Charge);

/// The instructions that are likely to become code, less the markers.
unsigned sizeOf(const llvm::BasicBlock &BB);

class TickBounds {
public:
  /// A block counts for at least \p LeastPerInstruction times its size.
  TickBounds(llvm::LoopInfo &Loops, llvm::ScalarEvolution &SE,
             int64_t LeastPerInstruction = 0);

  /// Unbounded if the block has an obstacle.
  int64_t ofBlock(const llvm::BasicBlock &BB) const;

  /// From the header to an exit or back to the header.
  int64_t ofIteration(const llvm::Loop &L) const { return Iteration.at(&L); }

  /// From the header until the loop is left.
  int64_t ofLoop(const llvm::Loop &L) const;

  /// Over all paths from the first of \p Blocks, which are in reverse post
  /// order. They must include all of any loop that they enter. The loops in \p
  /// Once count for one iteration.
  int64_t ofPaths(llvm::ArrayRef<llvm::BasicBlock *> Blocks,
                  llvm::ArrayRef<const llvm::Loop *> Once = {}) const;

  /// As ofIteration, if the inner loops in \p Once did not repeat.
  int64_t ofIteration(const llvm::Loop &L,
                      llvm::ArrayRef<const llvm::Loop *> Once) const;

private:
  int64_t ofBackEdges(const llvm::Loop &L) const;

  const llvm::LoopInfo &Loops;
  llvm::ScalarEvolution &SE;
  const int64_t LeastPerInstruction;
  llvm::DenseMap<const llvm::Loop *, int64_t> Iteration;
};

} // namespace drts
