#include "fastpath/StripMining.h"

#include "Markers.h"
#include "fastpath/PollFreeCopy.h"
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
  uint64_t maxIterationTicks() const;
  Value *emitIterationTicks();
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

uint64_t StripMiner::maxIterationTicks() const {
  uint64_t Ticks = S.IterationTicks;
  for (const InnerLoop &Inner : S.Inner)
    Ticks += maxStays(*Inner.Exit.L) * Inner.IterationTicks;
  return Ticks;
}

Value *StripMiner::emitIterationTicks() {
  Value *Ticks = B.getInt64(S.IterationTicks);
  for (const InnerLoop &Inner : S.Inner) {
    Value *Stays = Ahead.emitMostStays(Inner.Exit);
    require(B.CreateICmpULE(Stays, B.getInt64(maxStays(*Inner.Exit.L))),
            Polled);
    Ticks = B.CreateAdd(B.CreateMul(Stays, B.getInt64(Inner.IterationTicks)),
                        Ticks);
  }
  return Ticks;
}

/// The index of the last iteration that \p Budget covers, at \p Ticks each. It
/// is capped, so that no strip is very long.
Value *StripMiner::emitCoveredIndex(Value *Budget, Value *Ticks) {
  require(B.CreateICmpSGE(Budget, Ticks), Polled);
  // A 32-bit division takes less code. Truncating the budget only shortens the
  // strip, but truncating the ticks would be wrong.
  Type *Ty = isUInt<32>(maxIterationTicks()) ? B.getInt32Ty() : B.getInt64Ty();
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

/// A strip's count is known only at run time, so to unroll it would take a loop
/// for the remainder, which costs more in size than it gains in speed.
static void forbidRemainder(Instruction &BackEdge) {
  MDNode *Hints = BackEdge.getMetadata(LLVMContext::MD_loop);
  if (findOptionMDForLoopID(Hints, "llvm.loop.unroll.enable") ||
      findOptionMDForLoopID(Hints, "llvm.loop.unroll.count"))
    return; // The user has asked for it.
  LLVMContext &Ctx = BackEdge.getContext();
  BackEdge.setMetadata(
      LLVMContext::MD_loop,
      makePostTransformationMetadata(
          Ctx, Hints, {},
          MDNode::get(Ctx,
                      MDString::get(Ctx, "llvm.loop.unroll.runtime.disable"))));
}

/// Lets the loop be vectorized, but not unrolled.
static void keepSmall(Instruction &BackEdge) {
  LLVMContext &Ctx = BackEdge.getContext();
  Metadata *One =
      ConstantAsMetadata::get(ConstantInt::get(Type::getInt32Ty(Ctx), 1));
  MDNode *Hints[] = {
      MDNode::get(Ctx, MDString::get(Ctx, "llvm.loop.unroll.disable")),
      MDNode::get(Ctx,
                  {MDString::get(Ctx, "llvm.loop.interleave.count"), One})};
  BackEdge.setMetadata(LLVMContext::MD_loop,
                       makePostTransformationMetadata(
                           Ctx, BackEdge.getMetadata(LLVMContext::MD_loop),
                           {"llvm.loop.unroll.", "llvm.loop.interleave."},
                           Hints));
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
  Value *Ticks = emitIterationTicks();
  if (!S.Inner.empty())
    require(B.CreateICmpSGE(emitBudget(B), Ticks), Polled);
  Value *Last =
      B.CreateTrunc(emitLastIndex(Ahead.emitLeastStays(S.Exit), Ticks),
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
  Copy.finish(S.Sums, Loops);
}

void drts::stripMine(const Strip &S, LoopInfo &Loops) {
  BasicBlock *Header = S.L->getHeader();
  BasicBlock *Polled = SplitBlock(Header, Header->getFirstInsertionPt(),
                                  static_cast<DominatorTree *>(nullptr), &Loops,
                                  nullptr, "polled");
  StripMiner(S, Polled).run(Loops);
}
