#include "fastpath/Gains.h"

#include "Frequency.h"
#include "Markers.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

using namespace llvm;
using namespace drts;

// Sizes are in instructions.
static constexpr unsigned MaxSizePerSaving = 8;
static constexpr unsigned MaxVectorizableSizePerPoll = 300;
static constexpr unsigned MaxNestSizePerPoll = 25;
static constexpr unsigned MaxRegionSizePerPoll = 25;
static constexpr unsigned MaxUnrolledSize = 300;

/// A loop that repeats more often is better left to the vectorizer.
static constexpr unsigned MaxUnrolledTrips = 4;

/// A region's guard costs as much as a poll.
static constexpr double MinPollsPerRegion = 2.5;

static unsigned sizeIn(ArrayRef<BasicBlock *> Blocks) {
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

/// Whether all that the loop makes of \p Phi is a sum, a minimum or the like,
/// whose terms may come in any order.
static bool isReduction(const PHINode &Phi, const Loop &L) {
  SmallSetVector<const Value *, 8> Chain;
  Chain.insert(&Phi);
  for (size_t I = 0; I < Chain.size(); ++I) {
    for (const User *U : Chain[I]->users()) {
      const auto *Step = cast<Instruction>(U);
      if (!L.contains(Step) || getMarker(*Step) == Marker::Charge)
        continue;
      if (!Step->isAssociative() && Step->getOpcode() != Instruction::Sub &&
          !(isa<FPMathOperator>(Step) && Step->hasAllowReassoc()) &&
          !isa<PHINode, SelectInst, ICmpInst, BranchInst, MinMaxIntrinsic,
               ZExtInst, SExtInst, TruncInst>(Step))
        return false;
      Chain.insert(Step);
    }
  }
  return true;
}

/// A guess from the loop's shape, since the vectorizer cannot be asked yet.
static bool mayVectorize(const Loop &L, const SteadyValues &Steady,
                         ScalarEvolution &SE) {
  const auto IsSerial = [&](PHINode &Phi) {
    if (is_contained(Steady.reloadedPhis(), &Phi) ||
        isa<LoadInst>(Phi.getIncomingValueForBlock(L.getLoopLatch())) ||
        (SE.isSCEVable(Phi.getType()) && isa<SCEVAddRecExpr>(SE.getSCEV(&Phi))))
      return false;
    return !isReduction(Phi, L);
  };
  const auto IsOrderedSum = [&](const Instruction &I) {
    const auto *Store = dyn_cast<StoreInst>(&I);
    return Store && L.isLoopInvariant(Store->getPointerOperand()) &&
           isa<FPMathOperator>(Store->getValueOperand()) &&
           !cast<FPMathOperator>(Store->getValueOperand())->hasAllowReassoc();
  };
  const auto Prevents = [&](const Instruction &I) {
    return IsOrderedSum(I) || I.getType()->isVectorTy() || I.isVolatile() ||
           I.isAtomic() || isa<SwitchInst>(I) ||
           (isa<CallBase>(I) && !isa<IntrinsicInst>(I) &&
            getMarker(I) == Marker::None);
  };
  return L.getExitingBlock() && none_of(L.getHeader()->phis(), IsSerial) &&
         none_of(L.blocks(),
                 [&](const BasicBlock *BB) { return any_of(*BB, Prevents); });
}

/// What a poll-free copy of \p L saves: the polls, and the loop-invariant
/// accesses that polls keep from being hoisted.
static unsigned savingsOf(const Loop &L) {
  // A short loop inside polls several times.
  constexpr unsigned Repeats = 3;
  unsigned Savings = pollsIn(L.getBlocks());
  for (const Loop *Sub : L)
    Savings += Repeats * pollsIn(Sub->getBlocks());
  for (const BasicBlock *BB : L.blocks())
    Savings += count_if(*BB, [&](const Instruction &I) {
      const Value *Address = getLoadStorePointerOperand(&I);
      return Address && L.isLoopInvariant(Address);
    });
  return Savings;
}

/// A loop's own poll costs less than the guard of a short strip, and next to
/// nothing in a long one, so it is not among the savings.
bool drts::isWorthStrips(const SteadyValues &Steady, bool IsFallback,
                         ScalarEvolution &SE) {
  const Loop &L = Steady.loop();
  const unsigned Size = sizeIn(L.getBlocks());
  const unsigned Polls = pollsIn(L.getBlocks());
  if (Size <= MaxVectorizableSizePerPoll * Polls && mayVectorize(L, Steady, SE))
    return true;
  return (!IsFallback || Polls > 1) &&
         Size + MaxSizePerSaving <= MaxSizePerSaving * savingsOf(L);
}

bool drts::isWorthOneGuard(const Loop &Nest) {
  return sizeIn(Nest.getBlocks()) <=
         MaxNestSizePerPoll * pollsIn(Nest.getBlocks());
}

bool drts::isWorthCopying(const Region &R, const BlockFrequencyInfo &BFI) {
  double Polls = 0;
  for (BasicBlock *BB : R.Blocks)
    Polls += pollsIn(BB) * frequencyOf(*BB, BFI);
  Polls /= frequencyOf(*R.Blocks.front(), BFI);
  return Polls >= MinPollsPerRegion &&
         sizeIn(R.Blocks) <= MaxRegionSizePerPoll * Polls;
}

bool drts::isWorthUnrolling(const Loop &L, ScalarEvolution &SE) {
  if (!L.isInnermost() || L.getNumBlocks() == 1 ||
      hasUnrollTransformation(&L) != TM_Unspecified)
    return false;
  const unsigned Trips = SE.getSmallConstantTripCount(&L);
  return Trips != 0 && Trips <= MaxUnrolledTrips &&
         Trips * sizeIn(L.getBlocks()) <= MaxUnrolledSize;
}
