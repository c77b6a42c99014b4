#include "count/OptimizerHazards.h"

#include "CxxLibrary.h"
#include "Library.h"
#include "Markers.h"
#include "count/BorrowedBodies.h"
#include "count/CostModel.h"
#include "count/MathCalls.h"
#include "count/Variables.h"
#include "llvm/IR/AttributeMask.h"
#include "llvm/IR/InstIterator.h"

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

/// The hint would count differently on each target. On one CPU a pause has no
/// use, and the yields follow anyway.
static void dropSpinHint(Module &M) {
  Function *Relax = M.getFunction(cxx::SpinHint);
  if (!Relax)
    return;
  for (User *U : make_early_inc_range(Relax->users()))
    if (auto *Call = dyn_cast<CallInst>(U))
      Call->eraseFromParent();
}

/// A `restrict` argument would otherwise stay in a register across a poll.
static void dropNoAlias(Function &F) {
  for (Argument &Arg : F.args())
    if (Arg.hasNoAliasAttr() && !Arg.hasStructRetAttr()) {
      Arg.removeAttr(Attribute::NoAlias);
      Arg.addAttr(Attribute::get(F.getContext(), WasRestrict));
    }
}

/// The optimizer would otherwise remove an allocation, which moves every later
/// one, or work out the result of a function that has a library's name and the
/// program's own body, whose ticks are then lost.
static void keepCalls(Function &F) {
  const std::optional<LibraryFunction> Known = findLibraryFunction(F);
  if (F.isIntrinsic() || F.hasLocalLinkage() || (Known && Known->IsLeaf))
    return;
  F.addFnAttr(Attribute::NoBuiltin);
  for (User *U : F.users())
    if (auto *Call = dyn_cast<CallBase>(U))
      Call->removeFnAttr(Attribute::Builtin);
}

/// Folds llvm.is.constant and llvm.coro.alloc as -O0 does, which is always
/// valid: the value is not known to be a constant, and the coroutine needs a
/// frame on the heap.
static void answerForOptimizer(Function &F) {
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    const auto *Call = dyn_cast<CallBase>(&I);
    const Intrinsic::ID ID =
        Call ? Call->getIntrinsicID() : Intrinsic::not_intrinsic;
    if (ID != Intrinsic::is_constant && ID != Intrinsic::coro_alloc)
      continue;
    I.replaceAllUsesWith(
        ConstantInt::getBool(I.getType(), ID == Intrinsic::coro_alloc));
    I.eraseFromParent();
  }
}

/// For an inline function that is not inlined, the linker may pick a copy that
/// is not counted, or give a library ours. A name of its own prevents both. One
/// whose address is taken must keep its identity.
static void ownInlineFunction(Function &F) {
  const Comdat *Group = F.getComdat();
  if (!F.hasLinkOnceODRLinkage() || F.hasAddressTaken() ||
      (Group && Group->getUsers().size() != 1))
    return;
  F.setName(F.getName() + OwnSuffix);
  F.setVisibility(GlobalValue::HiddenVisibility);
  if (Group)
    F.setComdat(F.getParent()->getOrInsertComdat(F.getName()));
}

void drts::disarmOptimizer(Module &M) {
  dropBorrowedBodies(M);
  dropSpinHint(M);
  pinMathCalls(M);
  widenMemoryEffects(M);
  for (Function &F : M) {
    dropNoAlias(F);
    keepCalls(F);
    if (isCounted(F)) {
      answerForOptimizer(F);
      ownInlineFunction(F);
    }
  }
  keepNullPointers(M);
  alignArrays(M);
}
