#include "fastpath/FastPathPlan.h"

#include "Frequency.h"
#include "Markers.h"
#include "fastpath/Gains.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/IR/Dominators.h"

#include <variant>

using namespace llvm;
using namespace drts;

/// The most levels of long inner loops under one guard. With more, it would
/// seldom pass.
static constexpr unsigned MaxNestDepth = 2;

namespace {

class Planner {
public:
  Planner(Function &F, const Config &C, FunctionAnalysisManager &FAM)
      : MaxGuardedTicks(
            std::min(4 * C.pollBound(), MaxNarrowSum * C.tickScale())),
        DT(FAM.getResult<DominatorTreeAnalysis>(F)),
        Loops(FAM.getResult<LoopAnalysis>(F)),
        SE(FAM.getResult<ScalarEvolutionAnalysis>(F)),
        AA(FAM.getResult<AAManager>(F)),
        BFI(FAM.getResult<BlockFrequencyAnalysis>(F)), Bounds(Loops, SE),
        Lengths(C.PriceFile ? TickBounds(Loops, SE, C.tickScale()) : Bounds) {}

  FastPathPlan run(Function &F);

private:
  bool isShort(const Loop &L) const {
    return Lengths.ofLoop(L) <= MaxGuardedTicks;
  }
  RefusedLoop explainLength(const Loop &L) const;
  std::variant<Strip, RefusedLoop> planStrip(Loop &L, bool IsFallback) const;
  bool isBrief(const Loop &L) const;
  bool isSeldomRun(const Region &R) const;

  /// The polled original runs for up to this many ticks at the end of a slice.
  const int64_t MaxGuardedTicks;
  const DominatorTree &DT;
  LoopInfo &Loops;
  ScalarEvolution &SE;
  AAResults &AA;
  const BlockFrequencyInfo &BFI;
  const TickBounds Bounds;
  /// Bounds gives the guards their ticks, and this decides what to copy. With
  /// prices, it counts each instruction for at least tickScale(). A low price
  /// is that of the fast copy, so by price alone a guard could cover a stretch
  /// that takes the polled original far too long.
  const TickBounds Lengths;
};

} // namespace

/// For a loop whose iterations are too long for a guard.
RefusedLoop Planner::explainLength(const Loop &L) const {
  for (const BasicBlock *BB : L.blocks()) {
    if (Bounds.ofBlock(*BB) != Unbounded)
      continue;
    for (const Instruction &I : *BB) {
      if (isObstacle(I))
        return {&L, Refusal::Obstacle, &I};
      if (getMarker(I) == Marker::Charge && maxTicksOf(I) == Unbounded)
        return {&L, Refusal::UnknownCharge, &I};
    }
  }
  const bool AllShort = all_of(L, [&](Loop *Sub) { return isShort(*Sub); });
  return {&L, AllShort ? Refusal::LongIteration : Refusal::InnerLoop};
}

/// True of a loop that runs once, and not for long.
bool Planner::isBrief(const Loop &L) const {
  constexpr int64_t MaxGuardsWorth = 32;
  const Loop &Nest = *L.getOutermostLoop();
  return Nest.getLoopPreheader() && runsOnce(*Nest.getLoopPreheader(), Loops) &&
         Lengths.ofLoop(Nest) <= MaxGuardsWorth * MaxGuardedTicks;
}

/// \p IsFallback: a copy of the nest around \p L runs most of its iterations.
std::variant<Strip, RefusedLoop> Planner::planStrip(Loop &L,
                                                    bool IsFallback) const {
  const auto Refuse = [&](Refusal Why) { return RefusedLoop{&L, Why}; };
  if (isCold(*L.getHeader(), BFI))
    return Refuse(Refusal::Cold);
  if (isBrief(L))
    return Refuse(Refusal::Brief);
  if (isShort(L))
    return Refuse(Refusal::TooLarge); // Unless a region takes it.

  SmallVector<const Loop *> Long;
  copy_if(drop_begin(L.getLoopsInPreorder()), std::back_inserter(Long),
          [&](const Loop *Sub) { return !isShort(*Sub); });
  if (any_of(Long, [&](const Loop *Sub) {
        return Sub->getLoopDepth() > L.getLoopDepth() + MaxNestDepth ||
               !Sub->isLoopSimplifyForm() || IsFallback;
      }))
    return explainLength(L);
  if (Lengths.ofIteration(L, Long) > MaxGuardedTicks)
    return explainLength(L);
  if (!L.isLoopSimplifyForm())
    return Refuse(Refusal::Irregular);
  // Such a loop is not vectorized, and tends to be short.
  if (!L.getExitingBlock() && Long.empty())
    return Refuse(Refusal::SeveralExits);

  const SteadyValues Steady(L, DT, SE, AA);
  if (Long.empty() ? !isWorthStrips(Steady, IsFallback, SE)
                   : !isWorthOneGuard(L))
    return Refuse(Refusal::TooLarge);
  const std::optional<CountedExit> Exit = Steady.findExit();
  if (!Exit)
    return Refuse(
        SteadyValues(L, DT, SE, AA, SteadyValues::Stores::Ignored).findExit()
            ? Refusal::StoreToBound
            : Refusal::NoCount);
  Strip S{&L,
          *Exit,
          SmallVector<PHINode *, 2>(Steady.reloadedPhis()),
          std::max<int64_t>(1, Bounds.ofIteration(L, Long)),
          {}};
  for (const Loop *Sub : Long) {
    std::optional<InnerLoop> Inner = boundInnerLoop(*Sub, Steady, SE);
    if (!Inner)
      return Refuse(Refusal::InnerLoop);
    // The polled original would run for too much of each slice.
    if (SE.getSmallConstantTripCount(Sub) != 0 &&
        SE.getSmallConstantTripCount(Sub) * Lengths.ofIteration(*Sub, Long) >
            MaxGuardedTicks)
      return Refuse(Refusal::LongIteration);
    Inner->IterationTicks = Bounds.ofIteration(*Sub, Long);
    S.Inner.push_back(std::move(*Inner));
  }
  S.IsFallback = IsFallback;
  S.IsSeldomEntered = IsFallback || runsOnce(*L.getLoopPreheader(), Loops);
  // A loop around a long one is never vectorized, and there the budget's own
  // register is the cheapest sum.
  const auto HasOnlyShort = [&](const Loop *Level) {
    return Level && all_of(*Level, [&](Loop *Sub) { return isShort(*Sub); });
  };
  for (const Loop *Level : L.getLoopsInPreorder())
    if (HasOnlyShort(Level) &&
        (Level == &L || !HasOnlyShort(Level->getParentLoop())))
      S.Sums.add(*Level, Loops, DT,
                 Level->isInnermost() && !isShort(*Level) ? 0
                                                          : MaxGuardedTicks);
  return S;
}

bool Planner::isSeldomRun(const Region &R) const {
  const BasicBlock &First = *R.Blocks.front();
  const Loop *Around = Loops.getLoopFor(&First);
  return isCold(First, BFI) || runsOnce(First, Loops) ||
         (Around && isBrief(*Around));
}

FastPathPlan Planner::run(Function &F) {
  FastPathPlan Plan;
  DenseSet<const BasicBlock *> Copied;
  const auto IsCopied = [&](const BasicBlock *BB) {
    return Copied.contains(BB);
  };
  for (Loop *L : Loops.getLoopsInPreorder()) {
    const bool IsInCopy = IsCopied(L->getHeader());
    if (IsInCopy && isShort(*L))
      continue;
    std::variant<Strip, RefusedLoop> Verdict = planStrip(*L, IsInCopy);
    if (auto *S = std::get_if<Strip>(&Verdict)) {
      Plan.Strips.push_back(std::move(*S));
      Copied.insert(L->block_begin(), L->block_end());
    } else {
      Plan.Refused.push_back(std::get<RefusedLoop>(Verdict));
    }
  }

  const RegionFinder Finder(Bounds, Lengths, Loops, DT, MaxGuardedTicks);
  for (Region &R : Finder.findAll(F, IsCopied)) {
    if (!isSeldomRun(R) && isWorthCopying(R, BFI)) {
      Copied.insert(R.Blocks.begin(), R.Blocks.end());
      Plan.Regions.push_back(std::move(R));
    }
  }
  erase_if(Plan.Refused, [&](const RefusedLoop &Refused) {
    return all_of(Refused.L->blocks(), IsCopied);
  });
  for (const Loop *L : Loops.getLoopsInPreorder()) {
    if (!all_of(L->blocks(), IsCopied) || !L->getLoopLatch())
      continue;
    Plan.Rolled.push_back(L);
    if (isShort(*L) && isWorthUnrolling(*L, SE))
      Plan.Unrolled.push_back(L);
  }
  return Plan;
}

FastPathPlan drts::planFastPaths(Function &F, const Config &C,
                                 FunctionAnalysisManager &FAM) {
  return Planner(F, C, FAM).run(F);
}
