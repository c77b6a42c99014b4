#include "lower/BudgetLowering.h"

#include "Firmware.h"
#include "Markers.h"
#include "firmware/Polls.h"
#include "lower/BudgetArguments.h"
#include "lower/InlinePolls.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/CFG.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

namespace {

Value *ticksLike(const Value *Budget, int64_t Ticks) {
  return ConstantInt::getSigned(Budget->getType(), Ticks);
}

/// The budget at some point is Register - Pending.
struct BudgetState {
  /// Null stands for what is in memory.
  Value *Register = nullptr;
  int64_t Pending = 0;
  bool StaysInMemory = false;

  Value *get(IRBuilderBase &B) {
    if (Register)
      return Register;
    Value *Loaded = loadBudget(B);
    return StaysInMemory ? Loaded : Register = Loaded;
  }

  void set(IRBuilderBase &B, Value *Budget) {
    if (StaysInMemory)
      storeBudget(B, Budget);
    else
      Register = Budget;
  }

  /// Subtracts as needed, to leave \p Offset pending.
  void rebase(IRBuilderBase &B, int64_t Offset) {
    if (Pending != Offset) {
      Value *Budget = get(B);
      set(B,
          B.CreateAdd(Budget, ticksLike(Budget, Offset - Pending), "budget"));
    }
    Pending = Offset;
  }

  void receive(IRBuilderBase &B, Value &From) {
    Register = nullptr;
    set(B, receiveBudget(B, From));
  }

  void send(IRBuilderBase &B, Instruction &To) {
    Value *Budget = get(B);
    sendBudget(To, Pending == 0
                       ? Budget
                       : B.CreateSub(Budget, ticksLike(Budget, Pending)));
    *this = {};
  }

  void store(IRBuilderBase &B) {
    rebase(B, 0);
    if (Register)
      storeBudget(B, std::exchange(Register, nullptr));
  }
};

/// A poll whose branch has yet to be made, as that splits its block.
struct PendingPoll {
  CallInst *Marker;
  Value *Budget;
  /// Stands for the budget after the poll; null if that is left in memory.
  Instruction *Placeholder;
};

/// A block whose predecessors must still be brought to one budget state.
struct PendingJoin {
  BasicBlock *Block;
  /// Null if the budget is in memory.
  PHINode *Phi;
};

class Lowering {
public:
  Lowering(const Module &M, const Shortcuts *Fast, PollCalls &Runtime)
      : IsFirmware(isFirmware(M)), BudgetTy(getBudgetType(M)), Fast(Fast),
        Runtime(Runtime) {}
  void run(Function &F);

private:
  int64_t offsetOf(const BasicBlock &BB) const {
    return Fast ? Fast->Offsets.lookup(&BB) : 0;
  }
  bool isInMemoryFrom(const Value &Start) const {
    return Fast && Fast->InMemory.contains(&Start);
  }
  BudgetState enter(BasicBlock &BB);
  void lowerBlock(BasicBlock &BB);
  void lowerCharge(CallInst &Charge, BudgetState &State);
  void lowerPoll(CallInst &Poll, BudgetState &State);
  void finish(const PendingJoin &Join);
  void expand(const PendingPoll &Poll);

  const bool IsFirmware;
  IntegerType *const BudgetTy;
  const Shortcuts *Fast;
  PollCalls &Runtime;
  DenseMap<const BasicBlock *, BudgetState> AtEnd;
  SmallVector<PendingJoin> Joins;
  SmallVector<PendingPoll> Polls;
};

} // namespace

void Lowering::run(Function &F) {
  for (BasicBlock *BB : ReversePostOrderTraversal<Function *>(&F))
    lowerBlock(*BB);
  for (const PendingJoin &Join : Joins)
    finish(Join);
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
  const bool InMemory = isInMemoryFrom(BB);
  if (BB.isEntryBlock() || BB.isEHPad())
    return {nullptr, 0, InMemory};
  const int64_t Offset = offsetOf(BB);
  if (const BasicBlock *Pred = BB.getUniquePredecessor()) {
    BudgetState State = AtEnd.lookup(Pred);
    IRBuilder<> B(&BB, BB.getFirstInsertionPt());
    State.rebase(B, Offset);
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
  PHINode *Phi = InMemory ? nullptr
                          : PHINode::Create(BudgetTy, pred_size(&BB), "budget",
                                            BB.begin());
  Joins.push_back({&BB, Phi});
  return {Phi, Offset, InMemory};
}

static void lowerRead(CallInst &Read, BudgetState &State) {
  IRBuilder<> B(&Read);
  Value *Register = B.CreateSExt(State.get(B), Read.getType());
  // A comparison with a constant can absorb the pending ticks.
  for (User *U : make_early_inc_range(Read.users())) {
    auto *Compare = dyn_cast<ICmpInst>(U);
    const auto *Limit = Compare && Compare->isSigned()
                            ? dyn_cast<ConstantInt>(Compare->getOperand(1))
                            : nullptr;
    if (!Limit)
      continue;
    Compare->dropPoisonGeneratingFlags();
    Compare->setOperand(0, Register);
    Compare->setOperand(1, B.getInt64(Limit->getSExtValue() + State.Pending));
  }
  if (!Read.use_empty())
    Read.replaceAllUsesWith(
        B.CreateSub(Register, B.getInt64(State.Pending), "budget"));
  Read.eraseFromParent();
}

/// The function or the invoke whose register has the budget when \p BB begins.
static Value *findSender(BasicBlock &BB) {
  if (BB.isEntryBlock())
    return takesBudget(*BB.getParent()) ? BB.getParent() : nullptr;
  BasicBlock *Pred = BB.getSinglePredecessor();
  return Pred && !BB.isEHPad() && passesBudget(*Pred->getTerminator())
             ? Pred->getTerminator()
             : nullptr;
}

void Lowering::lowerBlock(BasicBlock &BB) {
  BudgetState State = enter(BB);
  const SmallVector<Instruction *> Code(make_pointer_range(BB));
  if (Value *Sender = findSender(BB)) {
    IRBuilder<> B(&BB, BB.getFirstNonPHIOrDbgOrAlloca());
    State.receive(B, *Sender);
  }
  for (Instruction &I : make_pointee_range(Code)) {
    const Marker Kind = getMarker(I);
    if (Kind == Marker::Charge) {
      lowerCharge(cast<CallInst>(I), State);
    } else if (Kind == Marker::Budget) {
      lowerRead(cast<CallInst>(I), State);
    } else if (Kind != Marker::None) {
      lowerPoll(cast<CallInst>(I), State);
    } else if (passesBudget(I)) {
      IRBuilder<> B(&I);
      State.send(B, I);
      State.StaysInMemory = isInMemoryFrom(I);
      if (isa<CallInst>(I)) {
        B.SetInsertPoint(I.getNextNode());
        State.receive(B, I);
      }
    } else if (needsStoredBudget(I)) {
      IRBuilder<> B(&I);
      State.store(B);
      State.StaysInMemory = isInMemoryFrom(I);
    }
  }
  // One load here saves a load in each successor.
  if (!State.StaysInMemory && canSplitEdgesFrom(BB) && succ_size(&BB) > 1) {
    IRBuilder<> B(BB.getTerminator());
    State.get(B);
  }
  AtEnd[&BB] = State;
}

void Lowering::lowerCharge(CallInst &Charge, BudgetState &State) {
  IRBuilder<> B(&Charge);
  Value *Ticks = Charge.getArgOperand(0);
  if (auto *Fixed = dyn_cast<ConstantInt>(Ticks); Fixed && Fast)
    State.Pending += Fixed->getSExtValue();
  else
    State.set(
        B, B.CreateSub(State.get(B), B.CreateTrunc(Ticks, BudgetTy), "budget"));
  Charge.eraseFromParent();
}

void Lowering::lowerPoll(CallInst &Poll, BudgetState &State) {
  IRBuilder<> B(&Poll);
  if (Fast && canInlinePoll(Poll) && isInt<32>(State.Pending)) {
    State.Register =
        emitInlinePoll(Poll, State.StaysInMemory ? nullptr : State.get(B),
                       static_cast<int32_t>(std::exchange(State.Pending, 0)));
    Poll.eraseFromParent();
    return;
  }
  if (IsFirmware && getMarker(Poll) == Marker::Poll &&
      (State.StaysInMemory || isMarkedRare(Poll))) {
    const auto Ticks = static_cast<int32_t>(std::exchange(State.Pending, 0));
    if (State.StaysInMemory)
      emitPollInMemory(Poll, Ticks);
    else
      State.Register = emitShortPoll(Poll, State.get(B), Ticks);
    Poll.eraseFromParent();
    return;
  }
  const bool InMemory = std::exchange(State.StaysInMemory, false);
  State.rebase(B, 0);
  Value *Budget = State.get(B);
  Instruction *Placeholder = nullptr;
  if (InMemory) {
    State.store(B);
    State.StaysInMemory = true;
  } else {
    Placeholder = new FreezeInst(Budget, "", std::next(Poll.getIterator()));
    State.Register = Placeholder;
  }
  Polls.push_back({&Poll, Budget, Placeholder});
}

void Lowering::finish(const PendingJoin &Join) {
  BasicBlock &BB = *Join.Block;
  const int64_t Offset = offsetOf(BB);
  SmallDenseMap<BasicBlock *, Value *> Incoming;
  // Splitting an edge expects every phi to be complete.
  if (Join.Phi)
    Join.Phi->removeFromParent();
  for (BasicBlock *Pred :
       SmallSetVector<BasicBlock *, 8>(pred_begin(&BB), pred_end(&BB))) {
    BudgetState State = AtEnd.lookup(Pred);
    if (State.Pending != Offset && canSplitEdgesFrom(*Pred) &&
        !Pred->getUniqueSuccessor())
      Pred = SplitKnownCriticalEdge(
          Pred->getTerminator(), GetSuccessorNumber(Pred, &BB),
          CriticalEdgeSplittingOptions().setMergeIdenticalEdges());
    IRBuilder<> B(Pred->getTerminator());
    State.rebase(B, Offset);
    if (Join.Phi)
      Incoming[Pred] = State.get(B);
  }
  if (!Join.Phi)
    return;
  for (BasicBlock *Pred : predecessors(&BB))
    Join.Phi->addIncoming(Incoming.lookup(Pred), Pred);
  Join.Phi->insertInto(&BB, BB.begin());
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
  Value *Granted = nullptr;
  if (IsFirmware) {
    // If it came next, the test would be turned round, and need a comparison.
    Cold->getParent()->moveAfter(&Before->getParent()->back());
    Granted = emitSpentCall(B, Call, Poll.Budget);
    if (!Poll.Placeholder)
      storeBudget(B, Granted);
  } else {
    if (Poll.Placeholder)
      storeBudget(B, Poll.Budget);
    Runtime.emit(B, SmallVector<Value *>(Call.args()));
  }
  if (Poll.Placeholder) {
    PHINode *After =
        PHINode::Create(BudgetTy, 2, "budget", Call.getParent()->begin());
    After->addIncoming(Poll.Budget, Before);
    After->addIncoming(Granted ? Granted : loadBudget(B), Cold->getParent());
    Poll.Placeholder->setOperand(0, After);
  }
  Call.eraseFromParent();
}

void drts::lowerBudget(Function &F, const Shortcuts *Fast, PollCalls &Runtime) {
  Lowering(*F.getParent(), Fast, Runtime).run(F);
}
