#include "BudgetLowering.h"

#include "Markers.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/CFG.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

/// Whether all that \p I does comes to nothing in the machine code.
static bool isInvisible(const Instruction &I) {
  return isa<PHINode>(I) || I.isDebugOrPseudoInst() || I.isLifetimeStartOrEnd();
}

/// The code generator makes a tail call of one that jumps to a bare return. The
/// return will not be bare once it stores the budget, so give the call its own.
static void keepTailCalls(ReturnInst &Ret) {
  BasicBlock &BB = *Ret.getParent();
  if (!all_of(make_range(BB.begin(), Ret.getIterator()), isInvisible))
    return;
  for (BasicBlock *Pred : SmallVector<BasicBlock *>(predecessors(&BB))) {
    auto *Jump = dyn_cast<BranchInst>(Pred->getTerminator());
    if (!Jump || Jump->isConditional())
      continue;
    const Instruction *Last = Jump->getPrevNode();
    while (Last && isInvisible(*Last))
      Last = Last->getPrevNode();
    if (const auto *Call = dyn_cast_or_null<CallInst>(Last);
        Call && Call->isTailCall() && needsStoredBudget(*Call))
      FoldReturnIntoUncondBranch(&Ret, &BB, Pred);
  }
}

void drts::prepareForLowering(Function &F) {
  for (BasicBlock *BB : SmallVector<BasicBlock *>(make_pointer_range(F))) {
    if (auto *Ret = dyn_cast<ReturnInst>(BB->getTerminator()))
      keepTailCalls(*Ret);
    else if (auto *Invoke = dyn_cast<InvokeInst>(BB->getTerminator()))
      SplitCriticalEdge(Invoke, /*SuccNum=*/0);
  }
  EliminateUnreachableBlocks(F);
}

namespace {

/// The budget at some point is Register - Pending.
struct BudgetState {
  /// Null stands for what is in memory.
  Value *Register = nullptr;
  int64_t Pending = 0;

  /// Loads and subtracts as needed, to leave \p Offset pending in a register.
  Value *rebase(IRBuilderBase &B, int64_t Offset) {
    if (!Register)
      Register = loadBudget(B);
    if (Pending != Offset)
      Register = B.CreateAdd(Register, B.getInt64(Offset - Pending), "budget");
    Pending = Offset;
    return Register;
  }

  void store(IRBuilderBase &B) {
    if (Register || Pending != 0)
      storeBudget(B, rebase(B, 0));
    Register = nullptr;
  }
};

/// A poll whose branch has yet to be made, as that splits its block.
struct PendingPoll {
  CallInst *Marker;
  Value *Budget;
  /// Stands for the budget after the poll; null if that is left in memory.
  Instruction *Placeholder;
};

class Lowering {
public:
  Lowering(const ChargeOffsets *Offsets, PollCalls &Runtime)
      : Offsets(Offsets), Runtime(Runtime) {}
  void run(Function &F);

private:
  int64_t offsetOf(const BasicBlock &BB) const {
    return Offsets ? Offsets->lookup(&BB) : 0;
  }
  BudgetState enter(BasicBlock &BB);
  void lowerBlock(BasicBlock &BB);
  void lowerCharge(CallInst &Charge, BudgetState &State);
  void lowerPoll(CallInst &Poll, BudgetState &State);
  void fillPhi(PHINode &Phi);
  void expand(const PendingPoll &Poll);

  const ChargeOffsets *Offsets;
  PollCalls &Runtime;
  DenseMap<const BasicBlock *, BudgetState> AtEnd;
  SmallVector<PHINode *> Phis;
  SmallVector<PendingPoll> Polls;
};

} // namespace

void Lowering::run(Function &F) {
  for (BasicBlock *BB : ReversePostOrderTraversal<Function *>(&F))
    lowerBlock(*BB);
  for (PHINode *Phi : Phis)
    fillPhi(*Phi);
  // Backwards, so that each split moves only the code up to the next poll.
  for (const PendingPoll &Poll : reverse(Polls))
    expand(Poll);
  for (const PendingPoll &Poll : Polls)
    if (Poll.Placeholder)
      Poll.Placeholder->replaceAllUsesWith(Poll.Placeholder->getOperand(0));
  for (const PendingPoll &Poll : Polls)
    if (Poll.Placeholder)
      Poll.Placeholder->eraseFromParent();
}

BudgetState Lowering::enter(BasicBlock &BB) {
  if (BB.isEntryBlock() || BB.isEHPad())
    return {};
  const int64_t Offset = offsetOf(BB);
  if (const BasicBlock *Pred = BB.getUniquePredecessor()) {
    BudgetState State = AtEnd.lookup(Pred);
    if (State.Pending != Offset) {
      IRBuilder<> B(&BB, BB.getFirstInsertionPt());
      State.rebase(B, Offset);
    }
    return State;
  }
  const BudgetState First = AtEnd.lookup(*pred_begin(&BB));
  const bool AllAgree = all_of(predecessors(&BB), [&](const BasicBlock *Pred) {
    auto It = AtEnd.find(Pred);
    return It != AtEnd.end() && It->second.Register == First.Register &&
           It->second.Pending == Offset;
  });
  if (AllAgree)
    return First;
  Phis.push_back(PHINode::Create(Type::getInt64Ty(BB.getContext()),
                                 pred_size(&BB), "budget", BB.begin()));
  return {Phis.back(), Offset};
}

void Lowering::lowerBlock(BasicBlock &BB) {
  BudgetState State = enter(BB);
  for (Instruction &I : make_early_inc_range(BB)) {
    const Marker Kind = getMarker(I);
    if (Kind == Marker::Charge) {
      lowerCharge(cast<CallInst>(I), State);
    } else if (Kind != Marker::None) {
      lowerPoll(cast<CallInst>(I), State);
    } else if (needsStoredBudget(I)) {
      IRBuilder<> B(&I);
      State.store(B);
    }
  }
  AtEnd[&BB] = State;
}

void Lowering::lowerCharge(CallInst &Charge, BudgetState &State) {
  IRBuilder<> B(&Charge);
  Value *Ticks = Charge.getArgOperand(0);
  if (auto *Fixed = dyn_cast<ConstantInt>(Ticks); Fixed && Offsets)
    State.Pending += Fixed->getSExtValue();
  else
    State.Register =
        B.CreateSub(State.rebase(B, State.Pending), Ticks, "budget");
  Charge.eraseFromParent();
}

/// Whether the budget is stored next, with no charge on the way.
static bool isStoredAfter(const Instruction &Poll) {
  const Instruction *I = Poll.getNextNode();
  while (I && getMarker(*I) == Marker::None && !needsStoredBudget(*I))
    I = I->getNextNode();
  return I && getMarker(*I) == Marker::None;
}

void Lowering::lowerPoll(CallInst &Poll, BudgetState &State) {
  IRBuilder<> B(&Poll);
  Value *Budget = State.rebase(B, 0);
  Instruction *Placeholder = nullptr;
  if (isStoredAfter(Poll)) {
    // Ahead of the branch, the store can be one instruction with the load.
    State.store(B);
  } else {
    Placeholder = new FreezeInst(Budget, "", std::next(Poll.getIterator()));
    State.Register = Placeholder;
  }
  Polls.push_back({&Poll, Budget, Placeholder});
}

void Lowering::fillPhi(PHINode &Phi) {
  BasicBlock &BB = *Phi.getParent();
  const int64_t Offset = offsetOf(BB);
  SmallDenseMap<BasicBlock *, Value *> Incoming;
  Phi.removeFromParent(); // Splitting an edge expects every phi to be complete.
  for (BasicBlock *Pred :
       SmallSetVector<BasicBlock *, 8>(pred_begin(&BB), pred_end(&BB))) {
    BudgetState State = AtEnd.lookup(Pred);
    if (State.Pending != Offset && canSplitEdgesFrom(*Pred) &&
        !Pred->getUniqueSuccessor())
      Pred = SplitKnownCriticalEdge(
          Pred->getTerminator(), GetSuccessorNumber(Pred, &BB),
          CriticalEdgeSplittingOptions().setMergeIdenticalEdges());
    IRBuilder<> B(Pred->getTerminator());
    Incoming[Pred] = State.rebase(B, Offset);
  }
  for (BasicBlock *Pred : predecessors(&BB))
    Phi.addIncoming(Incoming.lookup(Pred), Pred);
  Phi.insertInto(&BB, BB.begin());
}

void Lowering::expand(const PendingPoll &Poll) {
  CallInst &Call = *Poll.Marker;
  BasicBlock *Before = Call.getParent();
  IRBuilder<> B(&Call);
  Instruction *Cold = SplitBlockAndInsertIfThen(
      B.CreateIsNeg(Poll.Budget, "spent"), &Call, /*Unreachable=*/false,
      MDBuilder(B.getContext()).createUnlikelyBranchWeights());
  B.SetInsertPoint(Cold);
  B.SetCurrentDebugLocation(Call.getDebugLoc());
  if (Poll.Placeholder)
    storeBudget(B, Poll.Budget);
  Runtime.emit(B, SmallVector<Value *>(Call.args()));
  if (Poll.Placeholder) {
    PHINode *After =
        PHINode::Create(B.getInt64Ty(), 2, "budget", Call.getParent()->begin());
    After->addIncoming(Poll.Budget, Before);
    After->addIncoming(loadBudget(B), Cold->getParent());
    Poll.Placeholder->setOperand(0, After);
  }
  Call.eraseFromParent();
}

void drts::lowerBudget(Function &F, const ChargeOffsets *Offsets,
                       PollCalls &Runtime) {
  Lowering(Offsets, Runtime).run(F);
}
