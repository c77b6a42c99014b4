#include "Config.h"
#include "Library.h"
#include "Markers.h"
#include "Passes.h"

using namespace llvm;
using namespace drts;

static bool mergeCharges(BasicBlock &BB) {
  bool Changed = false;
  CallBase *Earlier = nullptr;
  for (Instruction &I : BB) {
    auto *Call = dyn_cast<CallBase>(&I);
    if (!Call)
      continue;
    if (getMarker(I) != Marker::Charge) {
      // Polls count as calls that share the budget.
      if (sharesBudget(*Call))
        Earlier = nullptr;
      continue;
    }
    auto *Ticks = dyn_cast<ConstantInt>(Call->getArgOperand(0));
    if (!Ticks)
      continue;
    if (Earlier) {
      auto *Before = cast<ConstantInt>(Earlier->getArgOperand(0));
      Call->setArgOperand(0, ConstantExpr::getAdd(Before, Ticks));
      Earlier->eraseFromParent();
      Changed = true;
    }
    Earlier = Call;
  }
  return Changed;
}

PreservedAnalyses MergeChargesPass::run(Function &F,
                                        FunctionAnalysisManager &) {
  const Config *C = getConfig(F.getContext());
  bool Changed = false;
  if (C && C->FastPaths)
    for (BasicBlock &BB : F)
      Changed |= mergeCharges(BB);
  if (!Changed)
    return PreservedAnalyses::all();
  PreservedAnalyses PA;
  PA.preserveSet<CFGAnalyses>();
  return PA;
}
