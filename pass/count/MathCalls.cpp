#include "count/MathCalls.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;
using namespace drts;

namespace {
struct MathFunction {
  StringLiteral ForDouble;
  StringLiteral ForFloat;
};
} // namespace

static constexpr MathFunction Functions[] = {
#define DRTS_LIBM(Double, Float, Signature) {#Double, #Float},
#include "drts/abi/math.inc"
};

static SmallVector<CallInst *> callsTo(Function &F) {
  SmallVector<CallInst *> Calls;
  for (User *U : F.users())
    if (auto *Call = dyn_cast<CallInst>(U);
        Call && Call->getCalledFunction() == &F)
      Calls.push_back(Call);
  return Calls;
}

/// The front end emits intrinsics when errno need not be set. Under
/// -ffast-math they stay, as the user has asked for speed over exactness.
static void replaceIntrinsic(Function &Intr, StringRef Name) {
  for (CallInst *Call : callsTo(Intr)) {
    if (Call->hasApproxFunc())
      continue;
    Call->setCalledFunction(
        Intr.getParent()->getOrInsertFunction(Name, Intr.getFunctionType()));
    Call->setDoesNotThrow();
  }
}

/// Squaring is common, and a product is the correctly rounded result.
static void replaceSquares(Function &Pow) {
  using namespace PatternMatch;
  for (CallInst *Call : callsTo(Pow)) {
    if (Call->arg_size() != 2 ||
        !match(Call->getArgOperand(1), m_SpecificFP(2)) || Call->isStrictFP() ||
        Call->getType() != Call->getArgOperand(0)->getType())
      continue;
    Value *Base = Call->getArgOperand(0);
    Call->replaceAllUsesWith(IRBuilder<>(Call).CreateFMul(Base, Base));
    Call->eraseFromParent();
  }
}

static void pin(Module &M, const MathFunction &Math, StringRef Name,
                StringRef Type) {
  Function *Intr = M.getFunction(("llvm." + Math.ForDouble + "." + Type).str());
  if (Intr && Intr->getReturnType()->isFloatingPointTy())
    replaceIntrinsic(*Intr, Name);
  Function *F = M.getFunction(Name);
  if (!F || !F->isDeclaration())
    return;
  if (Math.ForDouble == "pow")
    replaceSquares(*F);
  F->addFnAttr(Attribute::NoBuiltin);
}

void drts::pinMathCalls(Module &M) {
  for (const MathFunction &Math : Functions) {
    pin(M, Math, Math.ForDouble, "f64");
    pin(M, Math, Math.ForFloat, "f32");
  }
}
