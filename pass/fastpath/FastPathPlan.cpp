#include "fastpath/FastPathPlan.h"

#include "Frequency.h"
#include "Markers.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

#include <variant>

using namespace llvm;
using namespace drts;

// Sizes are in instructions.
static constexpr unsigned MaxSizePerSaving = 8;
static constexpr unsigned MaxVectorizableSizePerPoll = 300;
/// A nest's copy saves only the inner loops' guards.
static constexpr unsigned MaxNestSize = 20;
static constexpr unsigned MaxRegionSizePerPoll = 60;
static constexpr unsigned MaxUnrolledSize = 300;

/// A loop that repeats more often is better left to the vectorizer.
static constexpr unsigned MaxUnrolledTrips = 4;

/// A region's guard costs as much as a poll.
static constexpr double MinPollsPerRegion = 2.5;

static unsigned sizeOf(ArrayRef<BasicBlock *> Blocks) {
  unsigned Size = 0;
  for (const BasicBlock *BB : Blocks)
    Size += sizeOf(*BB);
  return Size;
}

static unsigned pollsIn(ArrayRef<BasicBlock *> Blocks) {
  unsigned Polls = 0;
  for (const BasicBlock *BB : Blocks)
    Polls += count_if(*BB, isPoll);
  return Polls;
}

/// A guess from the loop's shape, since the vectorizer cannot be asked yet.
static bool mayVectorize(const Loop &L) {
  const auto IsOrderedSum = [&](const PHINode &Phi) {
    const auto *Next = dyn_cast<FPMathOperator>(
        Phi.getIncomingValueForBlock(L.getLoopLatch()));
    return Next && !isa<LoadInst>(Next) && !Next->hasAllowReassoc();
  };
  const auto Prevents = [](const Instruction &I) {
    return I.getType()->isVectorTy() || I.isVolatile() || I.isAtomic() ||
           isa<SwitchInst>(I) ||
           (isa<CallBase>(I) && !isa<IntrinsicInst>(I) &&
            getMarker(I) == Marker::None);
  };
  return none_of(L.getHeader()->phis(), IsOrderedSum) &&
         none_of(L.blocks(),
                 [&](const BasicBlock *BB) { return any_of(*BB, Prevents); });
}

/// What a poll-free copy of \p L saves: the polls, and the loop-invariant
/// accesses that polls keep from being hoisted.
static unsigned savingsOf(const Loop &L) {
  unsigned Savings = pollsIn(L.getBlocks());
  for (const BasicBlock *BB : L.blocks())
    Savings += count_if(*BB, [&](const Instruction &I) {
      const Value *Address = getLoadStorePointerOperand(&I);
      return Address && L.isLoopInvariant(Address);
    });
  return Savings;
}

static bool isWorthStrips(const Loop &L, bool IsNest) {
  const unsigned Size = sizeOf(L.getBlocks());
  if (IsNest)
    return Size <= MaxNestSize;
  return Size <= MaxSizePerSaving * savingsOf(L) ||
         (Size <= MaxVectorizableSizePerPoll * pollsIn(L.getBlocks()) &&
          mayVectorize(L));
}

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
        Lengths(C.Tariff ? TickBounds(Loops, SE, C.tickScale()) : Bounds) {}

  FastPathPlan run(Function &F);

private:
  bool isShort(const Loop &L) const {
    return Lengths.ofLoop(L) <= MaxGuardedTicks;
  }
  RefusedLoop explainLength(const Loop &L) const;
  std::variant<Strip, RefusedLoop> planStrip(Loop &L) const;
  bool isWorthCopying(const Region &R) const;
  bool isWorthUnrolling(const Loop &L) const;

  /// The polled original runs for up to this many ticks at the end of a slice.
  const int64_t MaxGuardedTicks;
  const DominatorTree &DT;
  LoopInfo &Loops;
  ScalarEvolution &SE;
  AAResults &AA;
  const BlockFrequencyInfo &BFI;
  const TickBounds Bounds;
  /// For what to copy. Code is cheap because its copy is fast, so by its price
  /// alone, one guard would leave a long way for the slow original to run.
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

std::variant<Strip, RefusedLoop> Planner::planStrip(Loop &L) const {
  const auto Refuse = [&](Refusal Why) { return RefusedLoop{&L, Why}; };
  if (isCold(*L.getHeader(), BFI))
    return Refuse(Refusal::Cold);
  if (isShort(L))
    return Refuse(Refusal::TooLarge); // Unless a region takes it.

  SmallVector<const Loop *> Long;
  copy_if(L, std::back_inserter(Long),
          [&](const Loop *Sub) { return !isShort(*Sub); });
  if (any_of(Long, [&](const Loop *Sub) {
        return Lengths.ofIteration(*Sub) > MaxGuardedTicks ||
               !Sub->isLoopSimplifyForm();
      }))
    return explainLength(L);
  if (Lengths.ofIteration(L, Long) > MaxGuardedTicks)
    return explainLength(L);
  if (!L.isLoopSimplifyForm())
    return Refuse(Refusal::Irregular);
  // Such a loop is not vectorized, and tends to be short.
  if (!L.getExitingBlock())
    return Refuse(Refusal::SeveralExits);
  if (!isWorthStrips(L, /*IsNest=*/!Long.empty()))
    return Refuse(Refusal::TooLarge);

  const Foresight Ahead(L, DT, SE, AA);
  const std::optional<CountedExit> Exit = Ahead.findExit();
  if (!Exit)
    return Refuse(
        Foresight(L, DT, SE, AA, Foresight::Stores::Ignored).findExit()
            ? Refusal::StoreToBound
            : Refusal::NoCount);
  Strip S{&L,
          *Exit,
          SmallVector<PHINode *, 2>(Ahead.reloadedPhis()),
          std::max<int64_t>(1, Bounds.ofIteration(L, Long)),
          {}};
  for (const Loop *Sub : Long) {
    const std::optional<CountedExit> Inner = Ahead.findInnerExit(*Sub);
    if (!Inner)
      return Refuse(Refusal::InnerLoop);
    S.Inner.push_back({*Inner, Bounds.ofIteration(*Sub)});
  }
  S.Sums.add(L, Loops, DT, L.isInnermost() ? 0 : MaxGuardedTicks);
  return S;
}

bool Planner::isWorthCopying(const Region &R) const {
  if (isCold(*R.Blocks.front(), BFI))
    return false;
  double Polls = 0;
  for (BasicBlock *BB : R.Blocks)
    Polls += pollsIn(BB) * frequencyOf(*BB, BFI);
  Polls /= frequencyOf(*R.Blocks.front(), BFI);
  return Polls >= MinPollsPerRegion &&
         sizeOf(R.Blocks) <= MaxRegionSizePerPoll * Polls;
}

/// The charges on a loop's branches can make it look too large to the unroller,
/// which would have taken it without them.
bool Planner::isWorthUnrolling(const Loop &L) const {
  if (!L.isInnermost() || L.getNumBlocks() == 1 || !isShort(L) ||
      hasUnrollTransformation(&L) != TM_Unspecified)
    return false;
  const unsigned Trips = SE.getSmallConstantTripCount(&L);
  return Trips != 0 && Trips <= MaxUnrolledTrips &&
         Trips * sizeOf(L.getBlocks()) <= MaxUnrolledSize;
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
    std::variant<Strip, RefusedLoop> Verdict = planStrip(*L);
    if (auto *S = std::get_if<Strip>(&Verdict)) {
      S->IsFallback = IsInCopy;
      S->IsSeldomEntered = IsInCopy || runsOnce(*L->getLoopPreheader(), Loops);
      Plan.Strips.push_back(std::move(*S));
      Copied.insert(L->block_begin(), L->block_end());
    } else {
      Plan.Refused.push_back(std::get<RefusedLoop>(Verdict));
    }
  }

  const RegionFinder Finder(Bounds, Lengths, Loops, DT, MaxGuardedTicks);
  for (Region &R : Finder.findAll(F, IsCopied)) {
    if (isWorthCopying(R)) {
      Copied.insert(R.Blocks.begin(), R.Blocks.end());
      Plan.Regions.push_back(std::move(R));
    }
  }
  erase_if(Plan.Refused, [&](const RefusedLoop &Refused) {
    return all_of(Refused.L->blocks(), IsCopied);
  });
  for (const Loop *L : Loops.getLoopsInPreorder())
    if (IsCopied(L->getHeader()) && isWorthUnrolling(*L))
      Plan.Unrolled.push_back(L);
  return Plan;
}

FastPathPlan drts::planFastPaths(Function &F, const Config &C,
                                 FunctionAnalysisManager &FAM) {
  return Planner(F, C, FAM).run(F);
}
