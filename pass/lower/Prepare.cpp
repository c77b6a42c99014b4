#include "lower/Prepare.h"

#include "Markers.h"
#include "lower/ChargeOffsets.h"
#include "llvm/IR/CFG.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

/// Whether \p I produces no machine code.
static bool isInvisible(const Instruction &I) {
  return isa<PHINode>(I) || I.isDebugOrPseudoInst() || I.isLifetimeStartOrEnd();
}

/// The code generator makes a tail call of a call that is followed by a jump to
/// a lone `ret`. Storing the budget in that block would prevent it, so each
/// such call gets a `ret` of its own.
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

/// The optimizer merges the charges of a block's predecessors into one charge
/// of a phi. This undoes that: most constant charges on edges become offsets,
/// which cost nothing.
static void unsinkCharges(BasicBlock &BB) {
  for (Instruction &I : make_early_inc_range(BB)) {
    if (getMarker(I) != Marker::Charge) {
      if (getMarker(I) != Marker::None || needsStoredBudget(I))
        return;
      continue;
    }
    auto *Phi = dyn_cast<PHINode>(I.getOperand(0));
    if (!Phi || Phi->getParent() != &BB || !Phi->hasOneUse() ||
        !all_of(Phi->incoming_values(), IsaPred<ConstantInt>) ||
        !all_of(Phi->blocks(), [](const BasicBlock *Pred) {
          return isa<BranchInst>(Pred->getTerminator()) &&
                 Pred->getSingleSuccessor();
        }))
      continue;
    for (auto [Ticks, Pred] : zip(Phi->incoming_values(), Phi->blocks())) {
      IRBuilder<> B(Pred->getTerminator());
      emitCharge(B, Ticks);
    }
    I.eraseFromParent();
    Phi->eraseFromParent();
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
  for (BasicBlock &BB : F)
    unsinkCharges(BB);
}
