#include "OptimizerHazards.h"

#include "Library.h"
#include "Markers.h"
#include "llvm/IR/AttributeMask.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace drts;

void drts::widenMemoryEffects(Module &M) {
  AttributeMask Claims;
  Claims.addAttribute(Attribute::Memory)
      .addAttribute(Attribute::NoCallback)
      .addAttribute(Attribute::NoSync)
      .addAttribute(Attribute::Speculatable);
  for (Function &F : M) {
    if (!F.isDeclaration())
      F.removeFnAttrs(Claims);
    for (Instruction &I : instructions(F)) {
      auto *Call = dyn_cast<CallBase>(&I);
      if (!Call || getMarker(I) != Marker::None || !sharesBudget(*Call))
        continue;
      Call->removeFnAttrs(Claims);
      if (Function *Callee = Call->getCalledFunction();
          Callee && !Callee->isIntrinsic())
        Callee->removeFnAttrs(Claims);
    }
  }
}

/// Only an optimizing front end emits these bodies, so their calls must count
/// as library calls at every level. A library may lack the always_inline ones.
static void dropBorrowedBodies(Module &M) {
  for (Function &F : M)
    if (F.hasAvailableExternallyLinkage() &&
        !F.hasFnAttribute(Attribute::AlwaysInline))
      F.deleteBody();
}

/// A `restrict` argument would otherwise stay in a register across a poll.
static void dropNoAlias(Function &F) {
  for (Argument &Arg : F.args())
    if (!Arg.hasStructRetAttr())
      Arg.removeAttr(Attribute::NoAlias);
}

/// An allocation that is optimized away would move every later one.
static void keepAllocations(Function &F) {
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    auto *Call = dyn_cast<CallBase>(&I);
    if (Call && Call->getIntrinsicID() == Intrinsic::coro_alloc) {
      Call->replaceAllUsesWith(ConstantInt::getTrue(Call->getType()));
      Call->eraseFromParent();
      continue;
    }
    const Function *Callee = Call ? getCallee(*Call) : nullptr;
    const auto Known = Callee ? findLibraryFunction(*Callee) : std::nullopt;
    if (Known && Known->Cost == Weight::kAllocate) {
      Call->removeFnAttr(Attribute::Builtin);
      Call->addFnAttr(Attribute::NoBuiltin);
    }
  }
}

/// GlobalOpt folds a static that is stored to once, and the user's race with
/// it.
static void keepStatics(Module &M) {
  SmallVector<GlobalValue *> Statics;
  for (GlobalVariable &Var : M.globals())
    if (Var.hasLocalLinkage() && !Var.isConstant())
      Statics.push_back(&Var);
  appendToCompilerUsed(M, Statics);
}

void drts::disarmOptimizer(Module &M) {
  dropBorrowedBodies(M);
  widenMemoryEffects(M);
  for (Function &F : M) {
    dropNoAlias(F);
    keepAllocations(F);
  }
  keepStatics(M);
}
