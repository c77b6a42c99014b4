#include "fastpath/TickBounds.h"

#include "Library.h"
#include "Markers.h"
#include "llvm/Analysis/LoopIterator.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Support/KnownBits.h"

using namespace llvm;
using namespace drts;

static int64_t saturate(int64_t Ticks) { return std::min(Ticks, Unbounded); }

bool drts::isObstacle(const Instruction &I) {
  if (I.isTerminator())
    return !isa<BranchInst, SwitchInst>(I);
  if (const auto *Call = dyn_cast<CallBase>(&I))
    return (getMarker(I) == Marker::None && sharesBudget(*Call)) ||
           Call->cannotDuplicate() || Call->isConvergent() ||
           I.getType()->isTokenTy();
  return isa<AllocaInst>(I) || I.isEHPad();
}

static int64_t maxValueOf(const Value *V, const DataLayout &DL,
                          unsigned Depth) {
  const auto Of = [&](unsigned Operand) {
    return maxValueOf(cast<User>(V)->getOperand(Operand), DL, Depth + 1);
  };
  if (Depth < MaxAnalysisRecursionDepth && isa<SelectInst>(V))
    return std::max(Of(1), Of(2));
  return static_cast<int64_t>(
      computeKnownBits(V, DL).getMaxValue().getLimitedValue(Unbounded));
}

int64_t drts::maxTicksOf(const Instruction &Charge) {
  return maxValueOf(Charge.getOperand(0), Charge.getDataLayout(), 0);
}

unsigned drts::sizeOf(const BasicBlock &BB) {
  return count_if(BB, [](const Instruction &I) {
    return getMarker(I) == Marker::None &&
           !isa<PHINode, CastInst, GetElementPtrInst>(I) &&
           !isAssumeLikeIntrinsic(&I);
  });
}

TickBounds::TickBounds(LoopInfo &Loops, ScalarEvolution &SE,
                       int64_t LeastPerInstruction)
    : Loops(Loops), SE(SE), LeastPerInstruction(LeastPerInstruction) {
  const SmallVector<Loop *, 4> OuterFirst = Loops.getLoopsInPreorder();
  for (Loop *L : reverse(OuterFirst)) {
    const bool MayHaveBound =
        all_of(*L, [&](const Loop *Sub) { return ofLoop(*Sub) < Unbounded; });
    const int64_t Ticks = MayHaveBound ? ofIteration(*L, {}) : Unbounded;
    Iteration[L] = Ticks;
  }
}

int64_t TickBounds::ofIteration(const Loop &L,
                                ArrayRef<const Loop *> Once) const {
  LoopBlocksRPO Order(const_cast<Loop *>(&L));
  Order.perform(&Loops);
  return ofPaths(SmallVector<BasicBlock *>(Order.begin(), Order.end()), Once);
}

int64_t TickBounds::ofBlock(const BasicBlock &BB) const {
  int64_t Ticks = 0;
  for (const Instruction &I : BB) {
    if (isObstacle(I))
      return Unbounded;
    if (getMarker(I) == Marker::Charge)
      Ticks = saturate(Ticks + maxTicksOf(I));
  }
  return LeastPerInstruction == 0
             ? Ticks
             : saturate(std::max(Ticks, LeastPerInstruction * sizeOf(BB)));
}

/// The loop still has its polls, so the trip count is valid whatever other
/// tasks do.
int64_t TickBounds::ofBackEdges(const Loop &L) const {
  if (ofIteration(L) == Unbounded || !L.isLoopSimplifyForm())
    return Unbounded;
  const unsigned Trips = SE.getSmallConstantMaxTripCount(&L);
  return Trips == 0 ? Unbounded : saturate((Trips - 1) * ofIteration(L));
}

int64_t TickBounds::ofLoop(const Loop &L) const {
  return saturate(ofBackEdges(L) + ofIteration(L));
}

int64_t TickBounds::ofPaths(ArrayRef<BasicBlock *> Blocks,
                            ArrayRef<const Loop *> Once) const {
  SmallDenseMap<const BasicBlock *, int64_t, 16> AtEnd;
  int64_t Most = 0;
  for (BasicBlock *BB : Blocks) {
    int64_t Ticks = 0;
    if (BB != Blocks.front()) {
      const Loop *Entered =
          Loops.isLoopHeader(BB) ? Loops.getLoopFor(BB) : nullptr;
      for (const BasicBlock *Pred : predecessors(BB)) {
        if (const auto It = AtEnd.find(Pred); It != AtEnd.end())
          Ticks = std::max(Ticks, It->second);
        else if (!Entered || !Entered->contains(Pred))
          return Unbounded; // A cycle that is no loop.
      }
      if (Entered && !is_contained(Once, Entered))
        Ticks += ofBackEdges(*Entered);
    }
    Ticks = saturate(Ticks + ofBlock(*BB));
    AtEnd[BB] = Ticks;
    Most = std::max(Most, Ticks);
  }
  return Most;
}
