// The facts about a function's shape that poll placement uses.
#pragma once

#include "count/CostModel.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/IR/CFG.h"

namespace drts {

class ControlFlow {
public:
  /// \p TicksOf gives an instruction's cost, with the head of what it calls.
  using Measure = llvm::function_ref<int64_t(const llvm::Instruction &)>;
  ControlFlow(llvm::Function &F, Measure TicksOf);

  /// The reachable blocks. Only back edges run against this order, and every
  /// cycle, reducible or not, has one.
  llvm::ArrayRef<llvm::BasicBlock *> order() const { return Order; }

  /// A back edge is polled before its jump. One from a switch is polled at its
  /// target, so that the switch's other edges do not pay.
  bool pollsAtEnd(const llvm::BasicBlock &BB) const {
    return AtEnd.contains(&BB);
  }
  bool pollsAtStart(const llvm::BasicBlock &BB) const {
    return AtStart.contains(&BB);
  }

  /// If \p BB leads into a loop, the most ticks from there to a back edge.
  int64_t ticksIntoLoop(const llvm::BasicBlock &BB) const {
    return IntoLoop.lookup(&BB);
  }

  /// Whether the function can return after \p I with no further tick or poll.
  /// A call that is last in this way may become a tail call, if no path needs a
  /// poll at the return. A function with no such call has no last instruction.
  bool isLast(const llvm::Instruction &I) const { return Last.contains(&I); }

private:
  void findBackEdges();
  void measureLoops(llvm::Function &F, Measure TicksOf);
  void findLastInstructions(Measure TicksOf);

  llvm::SmallVector<llvm::BasicBlock *> Order;
  llvm::SmallPtrSet<const llvm::BasicBlock *, 8> AtStart, AtEnd;
  llvm::DenseMap<const llvm::BasicBlock *, int64_t> IntoLoop;
  llvm::SmallPtrSet<const llvm::Instruction *, 8> Last;
};

} // namespace drts
