#include "fastpath/Regions.h"

#include "Markers.h"
#include "fastpath/PollFreeCopy.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

static bool hasPoll(const BasicBlock *BB) { return any_of(*BB, isPoll); }

void drts::isolateObstacles(Function &F, DominatorTree &DT, LoopInfo &Loops) {
  SmallVector<Instruction *> Cuts;
  for (BasicBlock &BB : F) {
    // Whether the code since the last obstacle has a poll.
    bool Polls = false;
    Instruction *AfterObstacle = nullptr;
    for (Instruction &I : BB) {
      const bool EntersLoop = I.isTerminator() && BB.getSingleSuccessor() &&
                              Loops.isLoopHeader(BB.getSingleSuccessor());
      if (isObstacle(I)) {
        if (std::exchange(Polls, false))
          Cuts.push_back(&I);
        AfterObstacle = I.getNextNode();
      } else if (isPoll(I) || EntersLoop) {
        Polls = true;
        if (AfterObstacle)
          Cuts.push_back(std::exchange(AfterObstacle, nullptr));
      }
    }
  }
  for (Instruction *I : reverse(Cuts))
    SplitBlock(I->getParent(), I->getIterator(), &DT, &Loops);
}

namespace {
/// Blocks whose predecessors are all among them, except for the first's.
struct Interval {
  const Loop *Level;
  SmallVector<BasicBlock *> Blocks;
};

struct Position {
  unsigned Interval;
  /// The most from the interval's start to the block's end.
  int64_t Ticks;
};
} // namespace

SmallVector<Region, 0>
RegionFinder::findAll(Function &F,
                      function_ref<bool(const BasicBlock *)> IsTaken) const {
  SmallVector<Interval, 0> Intervals;
  DenseMap<const BasicBlock *, Position> Places;
  const auto Add = [&](BasicBlock *BB, Position Where) {
    Places[BB] = Where;
    Intervals[Where.Interval].Blocks.push_back(BB);
  };
  const auto CommonPlace = [&](BasicBlock *BB) -> std::optional<Position> {
    std::optional<Position> Common;
    for (const BasicBlock *Pred : predecessors(BB)) {
      const auto It = Places.find(Pred);
      if (It == Places.end() ||
          (Common && Common->Interval != It->second.Interval))
        return std::nullopt;
      if (!Common || Common->Ticks < It->second.Ticks)
        Common = It->second;
    }
    return Common;
  };

  // For each block of a loop that has joined an interval whole.
  DenseMap<const BasicBlock *, Position> Promised;
  for (BasicBlock *BB : ReversePostOrderTraversal<Function *>(&F)) {
    if (IsTaken(BB))
      continue;
    const Loop *L = Loops.getLoopFor(BB);
    if (Loops.isLoopHeader(BB) && !Promised.contains(BB) &&
        Lengths.ofLoop(*L) <= MaxTicks) {
      if (const auto It = Places.find(L->getLoopPreheader());
          It != Places.end()) {
        Position Where = It->second;
        if (Where.Ticks + Lengths.ofLoop(*L) > MaxTicks) {
          // The loop starts an interval, with its preheader for the guard.
          Where = {static_cast<unsigned>(Intervals.size()), 0};
          Intervals.push_back({L->getParentLoop(), {}});
          erase(Intervals[It->second.Interval].Blocks, It->first);
          Add(L->getLoopPreheader(), Where);
          Where.Ticks = Lengths.ofBlock(*L->getLoopPreheader());
        }
        Where.Ticks += Lengths.ofLoop(*L);
        for (const BasicBlock *Member : L->blocks())
          Promised[Member] = Where;
      }
    }
    if (const auto It = Promised.find(BB); It != Promised.end()) {
      Add(BB, It->second);
      continue;
    }
    const int64_t Ticks = Lengths.ofBlock(*BB);
    if (Ticks > MaxTicks)
      continue;
    const std::optional<Position> Before = CommonPlace(BB);
    if (Before && Intervals[Before->Interval].Level == L &&
        Before->Ticks + Ticks <= MaxTicks) {
      Add(BB, {Before->Interval, Before->Ticks + Ticks});
    } else {
      Intervals.push_back({L, {}});
      Add(BB, {static_cast<unsigned>(Intervals.size() - 1), Ticks});
    }
  }

  SmallVector<Region, 0> Regions;
  for (const Interval &I : Intervals)
    if (std::optional<Region> R = trim(I.Blocks))
      Regions.push_back(std::move(*R));
  return Regions;
}

/// Leaves out what is on no path between two polls.
std::optional<Region> RegionFinder::trim(ArrayRef<BasicBlock *> Blocks) const {
  if (none_of(Blocks, hasPoll))
    return std::nullopt;
  const Loop *Level = Loops.getLoopFor(Blocks.front());
  const auto Outermost = [&](const BasicBlock *BB) {
    const Loop *L = Loops.getLoopFor(BB);
    while (L != Level && L->getParentLoop() != Level)
      L = L->getParentLoop();
    return L != Level ? L : nullptr;
  };

  SmallVector<BasicBlock *> Work(make_filter_range(Blocks, hasPoll));
  BasicBlock *First = Work.front();
  for (BasicBlock *BB : Work)
    First = DT.findNearestCommonDominator(First, BB);
  if (const Loop *L = Outermost(First))
    First = L->getLoopPreheader();
  SmallPtrSet<const BasicBlock *, 16> Needed{First};
  while (!Work.empty())
    if (BasicBlock *BB = Work.pop_back_val(); Needed.insert(BB).second)
      append_range(Work, predecessors(BB));

  Region R{hasPoll(First) ? &*First->getFirstInsertionPt()
                          : First->getTerminator(),
           {}};
  for (BasicBlock *BB : Blocks) {
    if (!Needed.contains(BB))
      continue;
    R.Blocks.push_back(BB);
    if (const Loop *L = Outermost(BB); L && L->getHeader() == BB)
      R.Sums.add(*L, Loops, DT, MaxTicks);
  }
  R.MaxTicks = Bounds.ofPaths(R.Blocks);
  return R;
}

void drts::versionRegion(Region R, const LoopInfo &Loops) {
  BasicBlock *Guard = R.Start->getParent();
  BasicBlock *Polled = Guard->splitBasicBlock(R.Start, "polled");
  R.Blocks.front() = Polled;
  PollFreeCopy Copy(R.Blocks);

  IRBuilder<> B(Guard->getTerminator());
  Guard->getTerminator()->eraseFromParent();
  B.SetInsertPoint(Guard);
  emitLikelyBranch(B, B.CreateICmpSGE(emitBudget(B), B.getInt64(R.MaxTicks)),
                   Copy.of(Polled), Polled);
  Copy.finish(R.Sums, Loops);
}
