// `noalias` on a parameter would also apply across a poll, so disarmOptimizer
// drops it. Alias scopes can say the same of the function's own loads and
// stores alone.
#include "Config.h"
#include "Markers.h"
#include "Passes.h"
#include "count/OptimizerHazards.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/MDBuilder.h"

using namespace llvm;
using namespace drts;

static void addScope(Instruction &I, unsigned Kind, MDNode *Scopes) {
  I.setMetadata(Kind, MDNode::concatenate(I.getMetadata(Kind), Scopes));
}

/// Whether every pointer that is based on \p Arg can be traced back to it.
static bool isTraceable(const Argument &Arg) {
  SmallVector<const Value *> Work{&Arg};
  SmallPtrSet<const Value *, 16> Seen;
  while (!Work.empty()) {
    const Value *Pointer = Work.pop_back_val();
    if (!Seen.insert(Pointer).second)
      continue;
    for (const Use &U : Pointer->uses()) {
      const User *By = U.getUser();
      const auto *Call = dyn_cast<CallBase>(By);
      const bool StoresThrough =
          isa<StoreInst>(By) &&
          U.getOperandNo() == StoreInst::getPointerOperandIndex();
      const bool Lends =
          Call && Call->isArgOperand(&U) &&
          (Call->doesNotCapture(U.getOperandNo()) || isPoll(*Call));
      if (isa<GetElementPtrInst, PHINode, SelectInst>(By))
        Work.push_back(By);
      else if (!isa<LoadInst, ICmpInst>(By) && !StoresThrough && !Lends)
        return false;
    }
  }
  return true;
}

static void scope(Argument &Arg) {
  Function &F = *Arg.getParent();
  MDBuilder Builder(F.getContext());
  MDNode *Scopes = MDNode::get(
      F.getContext(),
      Builder.createAnonymousAliasScope(
          Builder.createAnonymousAliasScopeDomain(F.getName()), Arg.getName()));
  IRBuilder<>(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca())
      .CreateNoAliasScopeDeclaration(Scopes);
  for (Instruction &I : instructions(F)) {
    const Value *Address = getLoadStorePointerOperand(&I);
    if (!Address)
      continue;
    SmallVector<const Value *, 4> Objects;
    getUnderlyingObjects(Address, Objects, nullptr, /*MaxLookup=*/0);
    if (!is_contained(Objects, &Arg))
      addScope(I, LLVMContext::MD_noalias, Scopes);
    else if (Objects.size() == 1)
      addScope(I, LLVMContext::MD_alias_scope, Scopes);
  }
}

PreservedAnalyses ScopeRestrictPass::run(Function &F,
                                         FunctionAnalysisManager &) {
  bool Changed = false;
  for (Argument &Arg : F.args()) {
    if (!F.getAttributes().hasParamAttr(Arg.getArgNo(), WasRestrict))
      continue;
    F.removeParamAttr(Arg.getArgNo(), WasRestrict);
    const Config *C = getConfig(F.getContext());
    if (C && C->FastPaths && isTraceable(Arg)) {
      scope(Arg);
      Changed = true;
    }
  }
  if (!Changed)
    return PreservedAnalyses::all();
  PreservedAnalyses PA;
  PA.preserveSet<CFGAnalyses>();
  return PA;
}
