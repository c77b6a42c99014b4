#include "OptimizerHazards.h"

#include "CostModel.h"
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

/// If \p I asks the optimizer this question, answers it and returns true.
static bool replaceIntrinsic(Instruction &I, Intrinsic::ID Question,
                             bool Answer) {
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call || Call->getIntrinsicID() != Question)
    return false;
  I.replaceAllUsesWith(ConstantInt::getBool(I.getType(), Answer));
  I.eraseFromParent();
  return true;
}

/// An allocation that is optimized away would move every later one.
static void keepAllocations(Function &F) {
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    if (replaceIntrinsic(I, Intrinsic::coro_alloc, true))
      continue;
    auto *Call = dyn_cast<CallBase>(&I);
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

/// What __builtin_constant_p finds depends on the optimizer. "No" is always a
/// right answer, and the one that -O0 gives.
static void denyConstants(Function &F) {
  for (Instruction &I : make_early_inc_range(instructions(F)))
    replaceIntrinsic(I, Intrinsic::is_constant, false);
}

/// For an inline function that is not inlined, the linker may pick a copy that
/// is not counted, or give a library ours. A name of its own prevents both. One
/// whose address is taken must keep its identity.
static void ownInlineFunction(Function &F) {
  const Comdat *Group = F.getComdat();
  if (!F.hasLinkOnceODRLinkage() || F.hasAddressTaken() ||
      (Group && Group->getUsers().size() != 1))
    return;
  F.setName(F.getName() + ".drts");
  F.setVisibility(GlobalValue::HiddenVisibility);
  if (Group)
    F.setComdat(F.getParent()->getOrInsertComdat(F.getName()));
}

void drts::disarmOptimizer(Module &M) {
  dropBorrowedBodies(M);
  widenMemoryEffects(M);
  for (Function &F : M) {
    dropNoAlias(F);
    keepAllocations(F);
    if (isCounted(F)) {
      denyConstants(F);
      ownInlineFunction(F);
    }
  }
  keepStatics(M);
}
