#include "fastpath/StripMining.h"

#include "Markers.h"
#include "fastpath/PollFreeCopy.h"
#include "fastpath/Unrolling.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

// These keep a strip's ticks within 63 bits.
static constexpr uint64_t MaxStays = UINT32_MAX;
static constexpr uint64_t MaxStaysInNest = 1 << 20;

namespace {

class StripMiner {
public:
  StripMiner(const Strip &S, BasicBlock *Polled)
      : S(S), Header(S.L->getHeader()), Polled(Polled), Copy(S.L->getBlocks()),
        B(Header->getContext()), Ahead(*S.L, B) {}

  void run(const LoopInfo &Loops);

private:
  BasicBlock *addBlock(const Twine &Name);
  void require(Value *Condition, BasicBlock *Otherwise);
  uint64_t maxStays(const Loop &L) const;
  Value *emitIterationTicks(Value *Stays);
  Value *emitCoveredIndex(Value *Budget, Value *Ticks);
  Value *emitLastIndex(Value *Stays, Value *Ticks);
  void enterCopy(BasicBlock *Entering);
  void endCopyAt(Value *Last);

  const Strip &S;
  BasicBlock *const Header;
  BasicBlock *const Polled;
  PollFreeCopy Copy;
  IRBuilder<> B;
  Lookahead Ahead;
};

} // namespace

BasicBlock *StripMiner::addBlock(const Twine &Name) {
  return BasicBlock::Create(B.getContext(), Name, Header->getParent(),
                            Copy.of(Header));
}

void StripMiner::require(Value *Condition, BasicBlock *Otherwise) {
  BasicBlock *Next = addBlock("strip.guard");
  emitLikelyBranch(B, Condition, Next, Otherwise);
  B.SetInsertPoint(Next);
}

uint64_t StripMiner::maxStays(const Loop &L) const {
  return std::min(S.Sums.maxIterations(L) - 1,
                  S.Inner.empty() ? MaxStays : MaxStaysInNest);
}

/// Fits in 32 bits.
Value *StripMiner::emitIterationTicks(Value *Stays) {
  if (S.Inner.empty())
    return B.getInt64(S.IterationTicks);
  uint64_t Limit = MaxInnerCount;
  for (const InnerLoop &Inner : S.Inner)
    Limit = std::min(Limit, bit_floor(S.Sums.maxIterations(*Inner.L)));
  const InnerTicks Inner = emitInnerTicks(*S.L, Stays, S.Inner, Ahead, B);
  Value *Ticks = B.CreateAdd(Inner.Ticks, B.getInt64(S.IterationTicks));
  require(B.CreateIsNull(B.CreateOr(B.CreateLShr(Inner.Terms, Log2_64(Limit)),
                                    B.CreateLShr(Ticks, 32))),
          Polled);
  return Ticks;
}

/// The index of the last iteration that \p Budget covers, at \p Ticks each. It
/// is capped, so that no strip is very long.
Value *StripMiner::emitCoveredIndex(Value *Budget, Value *Ticks) {
  require(B.CreateICmpSGE(Budget, Ticks), Polled);
  // A 32-bit division takes less code. Truncating the budget only shortens the
  // strip.
  Type *Ty = B.getInt32Ty();
  Value *Index = B.CreateUDiv(B.CreateTrunc(B.CreateSub(Budget, Ticks), Ty),
                              B.CreateTrunc(Ticks, Ty));
  return B.CreateBinaryIntrinsic(Intrinsic::umin, B.getInt64(maxStays(*S.L)),
                                 B.CreateZExt(Index, B.getInt64Ty()));
}

/// The lesser of \p Stays and the covered index.
Value *StripMiner::emitLastIndex(Value *Stays, Value *Ticks) {
  Value *Budget = emitBudget(B);
  Stays = B.CreateZExt(Stays, B.getInt64Ty());
  if (S.IsSeldomEntered)
    return B.CreateBinaryIntrinsic(Intrinsic::umin, Stays,
                                   emitCoveredIndex(Budget, Ticks));

  // Testing for the usual case takes more code, but keeps the division off it.
  BasicBlock *Part = addBlock("strip.part");
  require(B.CreateICmpULE(Stays, B.getInt64(maxStays(*S.L))), Part);
  Value *Needed = B.CreateMul(B.CreateAdd(Stays, B.getInt64(1)), Ticks);
  require(B.CreateICmpSGE(Budget, Needed), Part);
  BasicBlock *Whole = B.GetInsertBlock();

  B.SetInsertPoint(Part);
  Value *Covered = emitCoveredIndex(Budget, Ticks);
  Part = B.GetInsertBlock();

  B.SetInsertPoint(addBlock("strip"));
  BranchInst::Create(B.GetInsertBlock(), Whole);
  BranchInst::Create(B.GetInsertBlock(), Part);
  PHINode *Last = B.CreatePHI(B.getInt64Ty(), 2, "strip.last");
  Last->addIncoming(Stays, Whole);
  Last->addIncoming(Covered, Part);
  return Last;
}

void StripMiner::enterCopy(BasicBlock *Entering) {
  B.CreateBr(Copy.of(Header));
  for (PHINode &Phi : Header->phis()) {
    PHINode *Fast = Copy.of(&Phi);
    const int Index = Fast->getBasicBlockIndex(Entering);
    Fast->setIncomingBlock(Index, B.GetInsertBlock());
    Fast->setIncomingValue(Index, &Phi);
    if (is_contained(S.Reloaded, &Phi))
      Fast->replaceAllUsesWith(Ahead.emitNext(Phi));
  }
}

void StripMiner::endCopyAt(Value *Last) {
  BasicBlock *Preheader = B.GetInsertBlock();
  B.SetInsertPoint(Copy.of(Header), Copy.of(Header)->begin());
  PHINode *Index = B.CreatePHI(Last->getType(), 2, "strip.index");
  BranchInst *Branch = Copy.of(S.Exit.Branch);
  B.SetInsertPoint(Branch);
  Index->addIncoming(ConstantInt::get(Last->getType(), 0), Preheader);
  Index->addIncoming(B.CreateAdd(Index, ConstantInt::get(Last->getType(), 1)),
                     Copy.of(S.L->getLoopLatch()));

  Value *Test = Branch->getCondition();
  const unsigned Stay = S.L->contains(S.Exit.Branch->getSuccessor(0)) ? 0 : 1;
  BasicBlock *Resume = S.Exit.Branch->getSuccessor(Stay);
  BasicBlock *Leave = Branch->getSuccessor(1 - Stay);
  BasicBlock *End = addBlock("strip.end");
  Branch->setCondition(Stay == 0 ? B.CreateICmpNE(Index, Last)
                                 : B.CreateICmpEQ(Index, Last));
  Branch->setSuccessor(1 - Stay, End);

  B.SetInsertPoint(End);
  emitLikelyBranch(B, Stay == 0 ? B.CreateNot(Test) : Test, Leave, Resume);
  Leave->replacePhiUsesWith(Branch->getParent(), End);
  for (PHINode &Phi : Resume->phis())
    Phi.addIncoming(Phi.getIncomingValueForBlock(S.Exit.Branch->getParent()),
                    End);
}

void StripMiner::run(const LoopInfo &Loops) {
  BasicBlock *Entering = S.L->getLoopPredecessor();
  Copy.renameAliasScopes();
  BasicBlock *First = addBlock("strip.guard");
  B.SetInsertPoint(First);
  B.SetCurrentDebugLocation(S.Exit.Branch->getDebugLoc());

  // Such a phi may have a value that was loaded before another task ran, so
  // check it against memory.
  for (PHINode *Phi : S.Reloaded)
    require(B.CreateFreeze(B.CreateICmpEQ(Phi, Ahead.emitNext(*Phi))), Polled);
  Value *Stays = Ahead.emitLeastStays(S.Exit);
  Value *Last = B.CreateTrunc(emitLastIndex(Stays, emitIterationTicks(Stays)),
                              B.getIntPtrTy(Header->getDataLayout()));
  enterCopy(Entering);
  endCopyAt(Last);

  Header->getTerminator()->eraseFromParent();
  B.SetInsertPoint(Header);
  if (Ahead.hasFollowedPointer())
    require(B.CreateICmpSGE(emitBudget(B), B.getInt64(S.IterationTicks)),
            Polled);
  B.CreateBr(First);
  Instruction &BackEdge = *Copy.of(S.L->getLoopLatch())->getTerminator();
  if (S.IsFallback)
    keepSmall(BackEdge);
  else
    forbidRemainder(BackEdge);
  // If an iteration is longer than a slice, these loops have no other path.
  for (const InnerLoop &Inner : S.Inner) {
    forbidRemainder(*Copy.of(Inner.L->getLoopLatch())->getTerminator());
    if (Inner.L->isInnermost())
      for (BasicBlock *BB : Inner.L->blocks())
        for_each(make_filter_range(*BB, isPoll), markFrequent);
  }
  Copy.finish(S.Sums, Loops);
}

void drts::stripMine(const Strip &S, LoopInfo &Loops) {
  BasicBlock *Header = S.L->getHeader();
  BasicBlock *Polled = SplitBlock(Header, Header->getFirstInsertionPt(),
                                  static_cast<DominatorTree *>(nullptr), &Loops,
                                  nullptr, "polled");
  StripMiner(S, Polled).run(Loops);
}
