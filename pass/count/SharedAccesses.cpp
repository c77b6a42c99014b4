#include "count/SharedAccesses.h"

#include "Library.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace drts;
using abi::Access;

/// LLVM's capture tracking would count the ABI's uses, and differs by version.
static bool escapes(const Value &Address) {
  return any_of(Address.uses(), [](const Use &U) {
    const User *By = U.getUser();
    if (isa<GetElementPtrInst>(By))
      return escapes(*By);
    if (isa<LoadInst, ICmpInst>(By) || isUseForABI(U))
      return false;
    if (isa<StoreInst>(By))
      return U.getOperandNo() != StoreInst::getPointerOperandIndex();
    if (isa<AtomicRMWInst, AtomicCmpXchgInst>(By))
      return U.getOperandNo() != 0;
    const auto *Call = dyn_cast<CallBase>(By);
    const Function *Callee = Call ? getCallee(*Call) : nullptr;
    const auto Known = Callee ? findLibraryFunction(*Callee) : std::nullopt;
    return !(Known && Known->SizeArg) &&
           !cast<Instruction>(By)->isLifetimeStartOrEnd();
  });
}

bool SharedAccessFinder::isShared(const Value *Address) {
  if (!Address->getType()->isPointerTy() ||
      Address->getType()->getPointerAddressSpace() != 0)
    return false;
  const Value *Object = getUnderlyingObject(Address, /*MaxLookup=*/0);
  if (const auto *Var = dyn_cast<GlobalVariable>(Object))
    return !Var->isConstant();
  if (View.isPrivate(*Object))
    return false;
  if (!isa<AllocaInst>(Object) && !View.isLocal(Object))
    return true;
  auto [It, IsNew] = SlotEscapes.try_emplace(Object);
  if (IsNew)
    It->second = escapes(*Object);
  return It->second;
}

SmallVector<SharedAccess, 2> SharedAccessFinder::find(Instruction &I) {
  SmallVector<SharedAccess, 2> Found;
  if (View.isArtifact(I))
    return Found;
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

  for (const ArgumentRead &Read : View.argumentReads(I))
    Add(Read.Source, ConstantInt::get(Int64, Read.Size), Access::kRead);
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
             !isa<VAStartInst, VAEndInst, VACopyInst>(Call) &&
             Call->mayReadOrWriteMemory()) {
    // Library leaves, other intrinsics and assembly: whatever they point to.
    const Function *Callee = getCallee(*Call);
    const auto Known = Callee ? findLibraryFunction(*Callee) : std::nullopt;
    Value *Size = Known ? Known->getSize(*Call) : nullptr;
    if (!Size)
      Size = ConstantInt::get(Int64, 0);
    for (const Use &Arg : Call->args()) {
      const bool OnlyReads =
          Call->onlyReadsMemory() || Call->onlyReadsMemory(Arg.getOperandNo());
      Add(Arg, Size, OnlyReads ? Access::kRead : Access::kReadWrite);
    }
  }
  return Found;
}
