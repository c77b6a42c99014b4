#include "fastpath/CountedExit.h"

#include "Markers.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"

using namespace llvm;
using namespace drts;

struct SteadyValues::Query {
  /// The loop whose phis may be used, with the values that they have next.
  const Loop *Counted = nullptr;
  unsigned LoadsLeft = 3;
  unsigned DepthLeft = 10;
};

SteadyValues::SteadyValues(const Loop &L, const DominatorTree &DT,
                           ScalarEvolution &SE, AAResults &AA, Stores OwnStores)
    : L(L), DT(DT), SE(SE), AA(AA) {
  L.getExitingBlocks(IterationEnds);
  IterationEnds.push_back(L.getLoopLatch());
  for (const BasicBlock *BB : L.blocks()) {
    for (const Instruction &I : *BB) {
      if (OwnStores == Stores::Heeded && I.mayWriteToMemory() &&
          getMarker(I) == Marker::None)
        Writers.push_back(&I);
      MayStop |= !isGuaranteedToTransferExecutionToSuccessor(&I);
    }
  }
  SmallVector<PHINode *, 2> Found;
  for (PHINode &Phi : L.getHeader()->phis()) {
    const Value *Next = Phi.getIncomingValueForBlock(L.getLoopLatch());
    if (Phi.getType()->isIntOrPtrTy() && !L.isLoopInvariant(Next) &&
        isKnown(Next, {.LoadsLeft = L.isInnermost() ? 3U : 1U}))
      Found.push_back(&Phi);
  }
  Reloaded = std::move(Found);
}

bool SteadyValues::isAlwaysRun(const Instruction &I) const {
  return !MayStop && all_of(IterationEnds, [&](const BasicBlock *BB) {
    return DT.dominates(I.getParent(), BB);
  });
}

/// Whether \p Load cannot fault if \p Other does not: it is at or before the
/// same place in one object, or is another member of one struct.
static bool vouchesFor(const Instruction &Other, const LoadInst &Load) {
  if (!isa<LoadInst, StoreInst>(Other))
    return false;
  const DataLayout &DL = Load.getDataLayout();
  const auto Locate = [&](const Instruction &I) {
    const MemoryLocation Place = MemoryLocation::get(&I);
    int64_t Offset = 0;
    const Value *Base = GetPointerBaseWithConstantOffset(
        Place.Ptr, Offset, DL, /*AllowNonInbounds=*/false);
    return std::tuple(Base, Offset,
                      Offset + Place.Size.getValue().getKnownMinValue());
  };
  const auto StructOf = [](const Instruction &I) -> const Metadata * {
    const MDNode *Tag = I.getMetadata(LLVMContext::MD_tbaa);
    return Tag && Tag->getOperand(0) != Tag->getOperand(1)
               ? Tag->getOperand(0).get()
               : nullptr;
  };
  const auto StartOfStruct = [](const Instruction &I, int64_t Offset) {
    const MDNode *Tag = I.getMetadata(LLVMContext::MD_tbaa);
    return Offset -
           mdconst::extract<ConstantInt>(Tag->getOperand(2))->getSExtValue();
  };
  const auto [Base, Begin, End] = Locate(Load);
  const auto [OtherBase, OtherBegin, OtherEnd] = Locate(Other);
  return Base == OtherBase &&
         ((Begin >= std::min<int64_t>(0, OtherBegin) &&
           static_cast<int64_t>(End) <= static_cast<int64_t>(OtherEnd)) ||
          (StructOf(Load) && StructOf(Load) == StructOf(Other) &&
           StartOfStruct(Load, Begin) == StartOfStruct(Other, OtherBegin)));
}

bool SteadyValues::mayLoadEarly(const LoadInst &Load) const {
  const MemoryLocation Place = MemoryLocation::get(&Load);
  const auto Overwrites = [&](const Instruction *Writer) {
    return isModSet(AA.getModRefInfo(Writer, Place));
  };
  const auto Vouches = [&](const BasicBlock *BB) {
    return isAlwaysRun(BB->front()) && any_of(*BB, [&](const Instruction &I) {
             return vouchesFor(I, Load);
           });
  };
  return Load.isSimple() && none_of(Writers, Overwrites) &&
         (isSafeToSpeculativelyExecute(&Load) || any_of(L.blocks(), Vouches));
}

/// The values that \p Phi chooses among, through other phis inside \p L.
static SmallVector<Value *, 4> findChoices(const PHINode &Phi, const Loop &L) {
  SmallVector<Value *, 4> Choices;
  SmallSetVector<const PHINode *, 4> Phis;
  Phis.insert(&Phi);
  for (size_t I = 0; I < Phis.size(); ++I) {
    for (Value *V : Phis[I]->incoming_values()) {
      const auto *Other = dyn_cast<PHINode>(V);
      if (Other && L.contains(Other) && Other->getParent() != L.getHeader())
        Phis.insert(Other);
      else
        Choices.push_back(V);
    }
  }
  return Choices;
}

/// The first load among them, which stands for them all if the phi is steady.
static LoadInst *findReload(const PHINode &Phi, const Loop &L) {
  for (Value *V : findChoices(Phi, L))
    if (auto *Load = dyn_cast<LoadInst>(V); Load && L.contains(Load))
      return Load;
  return nullptr;
}

/// The optimizer loads a value again after each poll, and joins the copies.
bool SteadyValues::isSteadyPhi(const PHINode &Phi, Query Q) const {
  const LoadInst *Reload = findReload(Phi, L);
  const auto IsAlike = [&](const Value *V) {
    const auto *Load = dyn_cast_or_null<LoadInst>(V);
    return Load && L.contains(Load) &&
           Load->getPointerOperand() == Reload->getPointerOperand() &&
           isKnown(Load, Q);
  };
  return Reload && all_of(findChoices(Phi, L), [&](const Value *V) {
           if (!is_contained(Reloaded, V))
             return IsAlike(V);
           const Value *Next =
               cast<PHINode>(V)->getIncomingValueForBlock(L.getLoopLatch());
           const auto *Joined = dyn_cast<PHINode>(Next);
           return IsAlike(Joined ? findReload(*Joined, L) : Next);
         });
}

bool SteadyValues::isKnown(const Value *V, Query Q) const {
  if (L.isLoopInvariant(V) || is_contained(Reloaded, V))
    return true;
  const auto &I = *cast<Instruction>(V);
  if (Q.DepthLeft-- == 0)
    return false;
  if (const auto *Phi = dyn_cast<PHINode>(&I)) {
    const Loop *Counted = std::exchange(Q.Counted, nullptr);
    if (Counted && Phi->getParent() == Counted->getHeader())
      return isKnown(Phi->getIncomingValueForBlock(Counted->getLoopPreheader()),
                     Q);
    return Phi->getParent() != L.getHeader() && isSteadyPhi(*Phi, Q);
  }
  if (const auto *Load = dyn_cast<LoadInst>(&I))
    return Q.LoadsLeft != 0 &&
           isKnown(Load->getPointerOperand(),
                   {nullptr, Q.LoadsLeft - 1, Q.DepthLeft}) &&
           mayLoadEarly(*Load);
  // Two freezes of one value may differ.
  return !isa<FreezeInst>(I) && !I.mayReadOrWriteMemory() &&
         isSafeToSpeculativelyExecute(&I) &&
         all_of(I.operands(), [&](const Use &Op) { return isKnown(Op, Q); });
}

static bool approachesBound(CmpInst::Predicate GoesOn, const APInt &Step) {
  if (ICmpInst::isEquality(GoesOn))
    return GoesOn == CmpInst::ICMP_NE;
  return Step.isNegative() ==
         (ICmpInst::isGT(GoesOn) || ICmpInst::isGE(GoesOn));
}

static bool mayStepOverBound(CmpInst::Predicate GoesOn,
                             const SCEVAddRecExpr &Counter, const APInt &Step) {
  if (GoesOn == CmpInst::ICMP_NE ||
      (CmpInst::isStrictPredicate(GoesOn) && Step.abs().isOne()))
    return false;
  if (CmpInst::isSigned(GoesOn))
    return !Counter.hasNoSignedWrap();
  return Step.isNegative() || !Counter.hasNoUnsignedWrap();
}

std::optional<CountedExit> SteadyValues::match(BasicBlock &BB,
                                               const Loop &Counted) const {
  auto *Branch = dyn_cast<BranchInst>(BB.getTerminator());
  if (!Branch || !Counted.isLoopExiting(&BB))
    return std::nullopt;
  auto *Compare = dyn_cast<ICmpInst>(Branch->getCondition());
  if (!Compare)
    return std::nullopt;
  CmpInst::Predicate GoesOn = Counted.contains(Branch->getSuccessor(0))
                                  ? Compare->getPredicate()
                                  : Compare->getInversePredicate();
  const bool IsInner = &Counted != &L;
  for (const unsigned Side : {0, 1}) {
    Value *Counter = Compare->getOperand(Side);
    const auto *Values = dyn_cast<SCEVAddRecExpr>(SE.getSCEV(Counter));
    const auto *Step =
        Values && Values->getLoop() == &Counted
            ? dyn_cast<SCEVConstant>(Values->getStepRecurrence(SE))
            : nullptr;
    if (Step && Step->getAPInt().getBitWidth() <= 64 &&
        approachesBound(GoesOn, Step->getAPInt()) &&
        !(IsInner && mayStepOverBound(GoesOn, *Values, Step->getAPInt())))
      return CountedExit{&Counted, Branch, Side, GoesOn, Step->getAPInt()};
    GoesOn = CmpInst::getSwappedPredicate(GoesOn);
  }
  return std::nullopt;
}

SmallVector<CountedExit, 2>
SteadyValues::findExitsOf(const Loop &Counted) const {
  SmallVector<CountedExit, 2> Exits;
  for (const DomTreeNode *Node = DT.getNode(Counted.getLoopLatch());
       Counted.contains(Node->getBlock()); Node = Node->getIDom()) {
    BasicBlock *BB = Node->getBlock();
    if (none_of(Counted, [&](const Loop *Sub) { return Sub->contains(BB); }))
      if (std::optional<CountedExit> Exit = match(*BB, Counted))
        Exits.push_back(std::move(*Exit));
  }
  return Exits;
}

// An inner loop's count is computed before any guard has passed, so it must not
// dereference a loaded pointer.
static constexpr unsigned LoadsOfInnerCount = 1;

bool SteadyValues::isSteady(const Value *V) const {
  return isKnown(V, {nullptr, LoadsOfInnerCount});
}

bool SteadyValues::isSteady(const CountedExit &Exit) const {
  const auto *Compare = cast<ICmpInst>(Exit.Branch->getCondition());
  const unsigned Loads = Exit.L != &L ? LoadsOfInnerCount : Query().LoadsLeft;
  return isKnown(Compare->getOperand(Exit.CounterOperand), {Exit.L, Loads}) &&
         isKnown(Compare->getOperand(1 - Exit.CounterOperand),
                 {nullptr, Loads});
}

std::optional<CountedExit> SteadyValues::findExit() const {
  for (const CountedExit &Exit : findExitsOf(L))
    if (isSteady(Exit))
      return Exit;
  return std::nullopt;
}

Value *Lookahead::valueOf(Value *V, const Loop &Counted) {
  if (L.isLoopInvariant(V))
    return V;
  if (auto *Phi = dyn_cast<PHINode>(V)) {
    if (Phi->getParent() == L.getHeader())
      return Phi;
    return valueOf(
        Phi->getParent() == Counted.getHeader()
            ? Phi->getIncomingValueForBlock(Counted.getLoopPredecessor())
            : findReload(*Phi, L),
        L);
  }
  if (Value *Known = Copies.lookup(V))
    return Known;
  Instruction *Copy = cast<Instruction>(V)->clone();
  for (Use &Op : Copy->operands())
    Op = valueOf(Op, Counted);
  // Flags such as nsw, and metadata, may be true only under a branch that the
  // copy is hoisted above.
  if (!L.isInnermost() || !L.getExitingBlock() || isa<LoadInst>(Copy)) {
    Copy->dropPoisonGeneratingAnnotations();
    Copy->dropUnknownNonDebugMetadata(LLVMContext::MD_tbaa);
  }
  if (auto *Load = dyn_cast<LoadInst>(V))
    HasFollowedPointer |= !L.isLoopInvariant(Load->getPointerOperand());
  return Copies[V] = B.Insert(Copy, V->getName());
}

Value *Lookahead::emitNext(PHINode &Phi) {
  return valueOf(Phi.getIncomingValueForBlock(L.getLoopLatch()), L);
}

Value *Lookahead::emitStays(const CountedExit &Exit, Value *&Distance) {
  const auto *Compare = cast<ICmpInst>(Exit.Branch->getCondition());
  IntegerType *Ty = B.getIntNTy(Exit.Step.getBitWidth());
  const auto Operand = [&](unsigned Index) {
    Value *V =
        B.CreatePtrToInt(valueOf(Compare->getOperand(Index), *Exit.L), Ty);
    // It may be poison if the test is not reached.
    return Exit.L == &L && L.getExitingBlock() ? V : B.CreateFreeze(V);
  };
  Value *Counter = Operand(Exit.CounterOperand);
  Value *Bound = Operand(1 - Exit.CounterOperand);
  Distance = Exit.Step.isNegative() ? B.CreateSub(Counter, Bound)
                                    : B.CreateSub(Bound, Counter);
  Value *Stride = B.getInt(Exit.Step.abs());
  if (Exit.GoesOn == CmpInst::ICMP_NE)
    return B.CreateUDiv(Distance, Stride);

  Value *One = ConstantInt::get(Ty, 1);
  Value *Count =
      CmpInst::isStrictPredicate(Exit.GoesOn)
          ? B.CreateAdd(B.CreateUDiv(B.CreateSub(Distance, One), Stride), One)
          : B.CreateBinaryIntrinsic(Intrinsic::uadd_sat,
                                    B.CreateUDiv(Distance, Stride), One);
  return B.CreateSelect(B.CreateICmp(Exit.GoesOn, Counter, Bound), Count,
                        ConstantInt::get(Ty, 0));
}

Value *Lookahead::emitLeastStays(const CountedExit &Exit) {
  Value *Distance = nullptr;
  return emitStays(Exit, Distance);
}

Value *Lookahead::emitMostStays(const CountedExit &Exit) {
  Value *Distance = nullptr;
  Value *Stays = B.CreateZExt(emitStays(Exit, Distance), B.getInt64Ty());
  if (Exit.GoesOn != CmpInst::ICMP_NE)
    return Stays;
  Value *Misses =
      B.CreateIsNotNull(B.CreateURem(Distance, B.getInt(Exit.Step.abs())));
  return B.CreateSelect(Misses, B.getInt64(UINT64_MAX), Stays);
}
