#include "count/Variables.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace drts;

/// A union's type shows only one member, and an array of bytes may hold any
/// object.
static bool mayHoldPointer(const Type *Ty) {
  const auto *Struct = dyn_cast<StructType>(Ty);
  return Ty->isPointerTy() ||
         (Ty->isArrayTy() && Ty->getArrayElementType()->isIntegerTy(8)) ||
         (Struct && Struct->hasName() &&
          Struct->getName().starts_with("union.")) ||
         any_of(Ty->subtypes(), mayHoldPointer);
}

static bool mayHoldNull(const Constant &Value) {
  if (isa<ConstantAggregate>(Value) && !mayHoldPointer(Value.getType()))
    return false;
  if (isa<ConstantAggregate>(Value))
    return any_of(Value.operand_values(), [](const llvm::Value *Part) {
      return mayHoldNull(*cast<Constant>(Part));
    });
  return isa<ConstantData>(Value) && mayHoldPointer(Value.getType());
}

static bool mayGetPointer(const Value &Address) {
  return any_of(Address.uses(), [](const Use &U) {
    const User *By = U.getUser();
    if (isa<GEPOperator>(By))
      return mayGetPointer(*By);
    if (const auto *Store = dyn_cast<StoreInst>(By))
      return mayHoldPointer(Store->getValueOperand()->getType());
    const auto *Copy = dyn_cast<MemTransferInst>(By);
    return !isa<LoadInst>(By) && (!Copy || &Copy->getRawSourceUse() != &U);
  });
}

void drts::keepNullPointers(Module &M) {
  // With LTO, one that other files can see may become a static.
  for (GlobalVariable &Var : M.globals())
    if (!Var.isConstant() && Var.hasInitializer() &&
        !Var.hasAppendingLinkage() && mayHoldNull(*Var.getInitializer()) &&
        (!Var.hasLocalLinkage() || mayGetPointer(Var)))
      Var.setExternallyInitialized(true);
}

void drts::alignArrays(Module &M) {
  constexpr Align Wide = Align::Constant<16>();
  const DataLayout &DL = M.getDataLayout();
  // The initializer of an array that ends in zeros is a struct with no name.
  const auto IsLargeArray = [&](Type *Ty) {
    const auto *Parts = dyn_cast<StructType>(Ty);
    return (Ty->isArrayTy() ||
            (Parts && Parts->isLiteral() && Parts->isPacked())) &&
           DL.getTypeAllocSize(Ty) >= Wide.value();
  };
  if (Triple(M.getTargetTriple()).getArch() == Triple::x86_64)
    return;
  for (GlobalVariable &Var : M.globals())
    if (Var.hasInitializer() && !Var.hasSection() && !Var.isConstant() &&
        !Var.hasAppendingLinkage() && IsLargeArray(Var.getValueType()))
      Var.setAlignment(std::max(DL.getPreferredAlign(&Var), Wide));
  for (Function &F : M)
    for (Instruction &I : instructions(F))
      if (auto *Slot = dyn_cast<AllocaInst>(&I);
          Slot && Slot->getAllocatedType()->isArrayTy() &&
          IsLargeArray(Slot->getAllocatedType()))
        Slot->setAlignment(std::max(Slot->getAlign(), Wide));
}
