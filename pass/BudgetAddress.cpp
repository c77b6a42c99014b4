#include "BudgetAddress.h"

#include "Markers.h"
#include "drts/abi/abi.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace drts;

/// Fewer would not pay for setting and saving the register.
static constexpr size_t MinAccesses = 10;

static bool isBudgetAddress(const Instruction &I) {
  const auto *Call = dyn_cast<IntrinsicInst>(&I);
  return Call && Call->getIntrinsicID() == Intrinsic::threadlocal_address &&
         Call->getArgOperand(0)->getName() == abi::kBudget;
}

void drts::shareBudgetAddress(Function &F) {
  SmallVector<Instruction *> Addresses(
      make_pointer_range(make_filter_range(instructions(F), isBudgetAddress)));
  if (Addresses.size() < MinAccesses)
    return;
  const DominatorTree DT(F);
  const LoopInfo Loops(DT);
  erase_if(Addresses, [&](const Instruction *I) {
    return Loops.getLoopFor(I->getParent()) != nullptr;
  });
  if (Addresses.size() < MinAccesses)
    return;

  IRBuilder<> B(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  // Unless it is hidden, the code generator works it out again at each use.
  CallInst *Shared = B.CreateCall(
      InlineAsm::get(FunctionType::get(B.getPtrTy(), {B.getPtrTy()}, false), "",
                     "=r,0", /*hasSideEffects=*/false),
      emitThreadLocal(B, abi::kBudget, B.getInt64Ty()), "budget.address");
  Shared->setDoesNotAccessMemory();
  Shared->setDoesNotThrow();
  for (Instruction *Old : Addresses) {
    Old->replaceAllUsesWith(Shared);
    Old->eraseFromParent();
  }
}
