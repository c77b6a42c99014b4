#include "fastpath/StripsInPlace.h"

#include "Frequency.h"
#include "Markers.h"
#include "fastpath/CountedExit.h"
#include "fastpath/TickBounds.h"
#include "fastpath/Unrolling.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

/// A strip is given no more of the budget, so that its sums fit in 32 bits.
static constexpr unsigned BudgetBits = 16;
/// With more, a slice would have few iterations.
static constexpr int64_t MaxIterationTicks = 128;

namespace {
struct InPlaceStrip {
  Loop *L;
  CountedExit Exit;
  Instruction *Poll;
  /// The most for an iteration. It is positive.
  int64_t IterationTicks;
  SmallVector<PHINode *, 2> Reloaded;
  /// What follows the poll and the next iteration needs, last first.
  SmallVector<Instruction *> Steps;
  /// The constant charges that every iteration makes.
  SmallVector<Instruction *, 2> Charges;
};
} // namespace

/// Fails if what follows the poll could not be skipped or done before it.
static bool findSteps(InPlaceStrip &S) {
  SmallPtrSet<const Value *, 8> Needed;
  for (PHINode &Phi : S.L->getHeader()->phis())
    if (!is_contained(S.Reloaded, &Phi))
      Needed.insert(Phi.getIncomingValueForBlock(S.L->getLoopLatch()));
  for (Instruction *I = S.Exit.Branch->getPrevNode(); I != S.Poll;
       I = I->getPrevNode()) {
    if (I->mayHaveSideEffects() && !is_contained(S.Charges, I))
      return false;
    if (!Needed.contains(I))
      continue;
    if (I->mayReadFromMemory())
      return false;
    S.Steps.push_back(I);
    Needed.insert(I->value_op_begin(), I->value_op_end());
  }
  return true;
}

/// Whether only the poll keeps \p I in the loop.
static bool isHoistable(const Instruction &I, const SteadyValues &Steady) {
  if (const Value *Address = getLoadStorePointerOperand(&I))
    return !I.isVolatile() && !I.isAtomic() &&
           (Steady.loop().isLoopInvariant(Address) ||
            (isa<LoadInst>(I) && Steady.isSteady(&I)));
  return isa<BinaryOperator>(I) && Steady.isSteady(&I);
}

/// Strips cost some 50 bytes, and 15 instructions each. So they are for a loop
/// that may be long, and that loses a good part of its instructions by them.
static bool isWorthSplitting(const SteadyValues &Steady, const LoopInfo &Loops,
                             ScalarEvolution &SE) {
  constexpr unsigned InstructionsPerPoll = 2;
  constexpr unsigned MaxShortTrips = 256;
  // In a deeper nest, the loops tend to be short.
  constexpr unsigned MaxDepthOfLongLoops = 3;
  const Loop &L = Steady.loop();
  if (const unsigned Trips = SE.getSmallConstantMaxTripCount(&L);
      Trips != 0 && Trips <= MaxShortTrips)
    return false;
  unsigned Size = 0, Hoistable = 0;
  for (const BasicBlock *BB : L.blocks()) {
    Size += sizeOf(*BB);
    Hoistable += count_if(
        *BB, [&](const Instruction &I) { return isHoistable(I, Steady); });
  }
  const unsigned Saved = InstructionsPerPoll + Hoistable;
  // A nest that calls nothing is likely to spend its time here.
  const Loop *Around = L.getParentLoop();
  if (Around && none_of(Around->blocks(), [](const BasicBlock *BB) {
        return any_of(*BB, isObstacle);
      }))
    return Size <= 4 * Saved &&
           (Hoistable != 0 || L.getLoopDepth() <= MaxDepthOfLongLoops);
  return Hoistable != 0 && Size <= 3 * Saved &&
         all_of(Loops.getLoopsInPreorder(), [&](const Loop *Other) {
           return Other->getLoopDepth() <= L.getLoopDepth();
         });
}

static std::optional<InPlaceStrip>
planInPlace(Loop &L, const TickBounds &Bounds, FunctionAnalysisManager &FAM) {
  Function &F = *L.getHeader()->getParent();
  if (!L.isInnermost() || !L.isLoopSimplifyForm() ||
      L.getExitingBlock() != L.getLoopLatch() ||
      isCold(*L.getHeader(), FAM.getResult<BlockFrequencyAnalysis>(F)))
    return std::nullopt;
  const auto &DT = FAM.getResult<DominatorTreeAnalysis>(F);
  SmallVector<Instruction *, 2> Polls, Charges;
  for (BasicBlock *BB : L.blocks()) {
    for (Instruction &I : *BB) {
      if (isPoll(I))
        Polls.push_back(&I);
      else if (getMarker(I) == Marker::Charge &&
               isa<ConstantInt>(I.getOperand(0)) &&
               DT.dominates(BB, L.getLoopLatch()))
        Charges.push_back(&I);
    }
  }
  const int64_t Ticks = Bounds.ofIteration(L);
  if (Polls.size() != 1 || getMarker(*Polls[0]) != Marker::Poll ||
      Polls[0]->getParent() != L.getLoopLatch() || Ticks <= 0 ||
      Ticks > MaxIterationTicks)
    return std::nullopt;
  auto &SE = FAM.getResult<ScalarEvolutionAnalysis>(F);
  const SteadyValues Steady(L, DT, SE, FAM.getResult<AAManager>(F));
  const std::optional<CountedExit> Exit = Steady.findExit();
  if (!Exit || !isWorthSplitting(Steady, FAM.getResult<LoopAnalysis>(F), SE))
    return std::nullopt;
  InPlaceStrip S{&L,
                 *Exit,
                 Polls[0],
                 Ticks,
                 SmallVector<PHINode *, 2>(Steady.reloadedPhis()),
                 {},
                 Charges};
  return findSteps(S) ? std::optional(std::move(S)) : std::nullopt;
}

/// How many iterations \p Budget is sure to cover. A product is smaller than
/// what the code generator makes of a division.
static Value *emitCovered(IRBuilderBase &B, Value *Budget, int64_t Ticks) {
  Budget = B.CreateBinaryIntrinsic(Intrinsic::smax, Budget, B.getInt32(0));
  Budget = B.CreateBinaryIntrinsic(Intrinsic::smin, Budget,
                                   B.getInt32(maxUIntN(BudgetBits)));
  return B.CreateLShr(
      B.CreateMul(Budget, B.getInt32((1 << BudgetBits) / Ticks)), BudgetBits);
}

/// Fills the header, which has only its phis, and leads it to \p Body.
static Value *emitLast(const InPlaceStrip &S, BasicBlock *Body) {
  BasicBlock *Header = S.L->getHeader();
  Header->getTerminator()->eraseFromParent();
  IRBuilder<> B(Header);
  B.SetCurrentDebugLocation(S.Exit.Branch->getDebugLoc());
  Value *Covered = emitCovered(B, B.CreateTrunc(emitBudget(B), B.getInt32Ty()),
                               S.IterationTicks);
  const auto AddBlock = [&](const Twine &Name) {
    return BasicBlock::Create(B.getContext(), Name, Header->getParent(), Body);
  };
  BasicBlock *Guard = AddBlock("strip.guard"), *Start = AddBlock("strip");

  B.SetInsertPoint(Guard);
  Lookahead Ahead(*S.L, B);
  // It may be poison if another task is about to change the bound.
  Value *Stays = B.CreateFreeze(Ahead.emitLeastStays(S.Exit));
  Type *Wide =
      B.getIntNTy(std::max(32U, Stays->getType()->getIntegerBitWidth()));
  Value *Last = B.CreateTrunc(
      B.CreateBinaryIntrinsic(Intrinsic::umin, B.CreateZExt(Stays, Wide),
                              B.CreateZExt(Covered, Wide)),
      B.getInt32Ty());
  // Such a phi may have a value that was loaded before another task ran.
  for (PHINode *Phi : S.Reloaded)
    Last = B.CreateSelect(
        B.CreateFreeze(B.CreateICmpEQ(Phi, Ahead.emitNext(*Phi))), Last,
        B.getInt32(0));
  B.CreateBr(Start);

  B.SetInsertPoint(Header);
  B.CreateCondBr(Ahead.hasFollowedPointer() ? B.CreateIsNotNull(Covered)
                                            : B.getTrue(),
                 Guard, Start);
  B.SetInsertPoint(Start);
  PHINode *Chosen = B.CreatePHI(B.getInt32Ty(), 2, "strip.last");
  Chosen->addIncoming(Last, Guard);
  Chosen->addIncoming(B.getInt32(0), Header);
  B.CreateBr(Body);
  return Chosen;
}

static void splitIntoStrips(const InPlaceStrip &S, LoopInfo &Loops) {
  const auto SplitAt = [&](Instruction &I, const Twine &Name) {
    return SplitBlock(I.getParent(), &I, static_cast<DominatorTree *>(nullptr),
                      &Loops, nullptr, Name);
  };
  BasicBlock *Header = S.L->getHeader();
  BasicBlock *Body = SplitAt(*Header->getFirstInsertionPt(), "strip.body");
  Value *Last = emitLast(S, Body);
  BasicBlock *Start = Body->getSinglePredecessor();
  BasicBlock *Guard = Header->getTerminator()->getSuccessor(0);
  BasicBlock *Latch = S.Poll->getParent();
  for (Instruction *Step : reverse(S.Steps))
    Step->moveBefore(*Latch, S.Poll->getIterator());
  BasicBlock *End = SplitAt(*S.Poll, "strip.end");

  IRBuilder<> B(Body, Body->begin());
  SmallVector<std::pair<PHINode *, PHINode *>> Carried;
  for (PHINode &Outer : Header->phis()) {
    if (is_contained(S.Reloaded, &Outer))
      continue;
    PHINode *Inner = B.CreatePHI(Outer.getType(), 2, Outer.getName());
    Outer.replaceUsesWithIf(Inner, [&](const Use &U) {
      return cast<Instruction>(U.getUser())->getParent() != Guard;
    });
    Carried.emplace_back(&Outer, Inner);
  }
  for (auto [Outer, Inner] : Carried) {
    Inner->addIncoming(Outer, Start);
    Inner->addIncoming(Outer->getIncomingValueForBlock(End), Latch);
  }
  PHINode *Index = B.CreatePHI(B.getInt32Ty(), 2, "strip.index");
  Latch->getTerminator()->eraseFromParent();
  B.SetInsertPoint(Latch);
  B.SetCurrentDebugLocation(S.Exit.Branch->getDebugLoc());
  Index->addIncoming(B.getInt32(0), Start);
  Index->addIncoming(B.CreateAdd(Index, B.getInt32(1)), Latch);
  forbidRemainder(*B.CreateCondBr(B.CreateICmpNE(Index, Last), Body, End));

  // The last iteration makes for itself the charges that follow its poll.
  uint64_t Whole = 0, BeforePoll = 0;
  for (Instruction *Charge : S.Charges) {
    const uint64_t Ticks =
        cast<ConstantInt>(Charge->getOperand(0))->getZExtValue();
    Whole += Ticks;
    if (Charge->getParent() != End) {
      BeforePoll += Ticks;
      Charge->eraseFromParent();
    }
  }
  B.SetInsertPoint(S.Poll);
  emitCharge(
      B, B.CreateZExt(B.CreateMul(Last, B.getInt32(Whole)), B.getInt64Ty()));
  emitCharge(B, B.getInt64(BeforePoll));
}

bool drts::stripMineInPlace(Function &F, FunctionAnalysisManager &FAM) {
  LoopInfo &Loops = FAM.getResult<LoopAnalysis>(F);
  const TickBounds Bounds(Loops, FAM.getResult<ScalarEvolutionAnalysis>(F));
  SmallVector<InPlaceStrip, 0> Strips;
  for (Loop *L : Loops.getLoopsInPreorder())
    if (std::optional<InPlaceStrip> S = planInPlace(*L, Bounds, FAM))
      Strips.push_back(std::move(*S));
  for (const InPlaceStrip &S : Strips)
    splitIntoStrips(S, Loops);
  return !Strips.empty();
}
