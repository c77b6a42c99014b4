#include "count/ControlFlow.h"

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Instructions.h"

using namespace llvm;
using namespace drts;

ControlFlow::ControlFlow(Function &F, Measure TicksOf) {
  append_range(Order, ReversePostOrderTraversal<Function *>(&F));
  findBackEdges();
  if (!AtStart.empty() || !AtEnd.empty())
    measureLoops(F, TicksOf);
  findLastInstructions(TicksOf);
}

void ControlFlow::findBackEdges() {
  SmallPtrSet<const BasicBlock *, 32> Seen;
  for (BasicBlock *BB : Order) {
    Seen.insert(BB);
    for (BasicBlock *Target : successors(BB)) {
      if (!Seen.contains(Target))
        continue;
      if (isa<BranchInst>(BB->getTerminator()))
        AtEnd.insert(BB);
      else
        AtStart.insert(Target);
    }
  }
}

void ControlFlow::measureLoops(Function &F, Measure TicksOf) {
  const DominatorTree DT(F);
  const LoopInfo Loops(DT);
  // From the start of a block in a loop nest, to a back edge or out of the
  // nest.
  DenseMap<const BasicBlock *, int64_t> Ahead;
  for (BasicBlock *BB : reverse(Order)) {
    if (!pollsAtEnd(*BB))
      for (BasicBlock *Target : successors(BB))
        if (Loops.isLoopHeader(Target) && Ahead.contains(Target))
          IntoLoop[BB] = std::max(IntoLoop[BB], Ahead[Target]);

    const Loop *L = Loops.getLoopFor(BB);
    if (!L || pollsAtStart(*BB))
      continue;
    const Loop *Nest = L->getOutermostLoop();
    int64_t Ticks = 0;
    if (!pollsAtEnd(*BB))
      for (BasicBlock *Target : successors(BB))
        if (Nest->contains(Target) && !Target->isEHPad())
          Ticks = std::max(Ticks, Ahead.lookup(Target));
    for (const Instruction &I : *BB)
      Ticks += TicksOf(I);
    Ahead[BB] = Ticks;
  }
}

void ControlFlow::findLastInstructions(Measure TicksOf) {
  SmallPtrSet<const BasicBlock *, 8> FreeToReturn;
  const auto IsFree = [&](const BasicBlock *BB) {
    return FreeToReturn.contains(BB);
  };
  for (BasicBlock *BB : reverse(Order)) {
    if (pollsAtEnd(*BB) || (!isa<ReturnInst>(BB->getTerminator()) &&
                            none_of(successors(BB), IsFree)))
      continue;
    const auto Backwards = reverse(*BB);
    const auto Costly = find_if(
        Backwards, [&](const Instruction &I) { return TicksOf(I) != 0; });
    if (Costly != Backwards.end())
      Last.insert(&*Costly);
    else if (!BB->isEHPad() && !pollsAtStart(*BB))
      FreeToReturn.insert(BB);
  }
  if (none_of(Last, IsaPred<CallBase>))
    Last.clear();
}
