#include "SharedAccesses.h"

#include "Library.h"
#include "llvm/Analysis/CaptureTracking.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IntrinsicInst.h"

#include <limits>

using namespace llvm;
using namespace drts;
using abi::Access;

bool SharedAccessFinder::isShared(const Value *Address) {
  if (!Address->getType()->isPointerTy() ||
      Address->getType()->getPointerAddressSpace() != 0)
    return false;
  const Value *Object = getUnderlyingObject(Address, /*MaxLookup=*/0);
  if (const auto *Var = dyn_cast<GlobalVariable>(Object))
    return !Var->isConstant();
  const auto *Arg = dyn_cast<Argument>(Object);
  if (!isa<AllocaInst>(Object) && !(Arg && Arg->hasByValAttr()))
    return true;
  auto [It, IsNew] = SlotEscapes.try_emplace(Object);
  if (IsNew)
    It->second = PointerMayBeCaptured(Object, /*ReturnCaptures=*/true,
                                      /*StoreCaptures=*/true,
                                      std::numeric_limits<unsigned>::max());
  return It->second;
}

SmallVector<SharedAccess, 2> SharedAccessFinder::find(Instruction &I) {
  SmallVector<SharedAccess, 2> Found;
  Type *Int64 = Type::getInt64Ty(I.getContext());
  auto Add = [&](Value *Address, Value *Size, Access Direction) {
    if (isShared(Address))
      Found.push_back({Address, Size, Direction});
  };
  auto SizeOf = [&](const Value *V) {
    return ConstantInt::get(
        Int64,
        I.getDataLayout().getTypeStoreSize(V->getType()).getKnownMinValue());
  };

  if (auto *Load = dyn_cast<LoadInst>(&I)) {
    Add(Load->getPointerOperand(), SizeOf(Load), Access::kRead);
  } else if (auto *Store = dyn_cast<StoreInst>(&I)) {
    Add(Store->getPointerOperand(), SizeOf(Store->getValueOperand()),
        Access::kWrite);
  } else if (isa<AtomicRMWInst, AtomicCmpXchgInst>(I)) {
    Add(I.getOperand(0), SizeOf(I.getOperand(1)), Access::kReadWrite);
  } else if (auto *Mem = dyn_cast<MemIntrinsic>(&I)) {
    if (auto *Copy = dyn_cast<MemTransferInst>(Mem))
      Add(Copy->getRawSource(), Copy->getLength(), Access::kRead);
    Add(Mem->getRawDest(), Mem->getLength(), Access::kWrite);
  } else if (auto *Call = dyn_cast<CallInst>(&I);
             Call && !sharesBudget(*Call) && !isAssumeLikeIntrinsic(Call) &&
             Call->mayReadOrWriteMemory()) {
    // Library leaves, other intrinsics and assembly: whatever they point to.
    const Function *Callee = getCallee(*Call);
    const auto Known = Callee ? findLibraryFunction(*Callee) : std::nullopt;
    Value *Size = Known && Known->SizeArg && *Known->SizeArg < Call->arg_size()
                      ? Call->getArgOperand(*Known->SizeArg)
                      : ConstantInt::get(Int64, 0);
    for (const Use &Arg : Call->args()) {
      const bool OnlyReads =
          Call->onlyReadsMemory() || Call->onlyReadsMemory(Arg.getOperandNo());
      Add(Arg, Size, OnlyReads ? Access::kRead : Access::kReadWrite);
    }
  }
  return Found;
}
