#include "lower/ThreadLocals.h"

#include "Emit.h"
#include "drts/abi/abi.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;
using namespace drts;

/// The runtime's variable that \p V is the address of, or null.
static GlobalValue *getVariableOf(const Value *V) {
  const auto *Call = dyn_cast<IntrinsicInst>(V);
  if (!Call || Call->getIntrinsicID() != Intrinsic::threadlocal_address)
    return nullptr;
  auto *Variable = dyn_cast<GlobalValue>(Call->getArgOperand(0));
  return Variable && Variable->getName().starts_with("__drts_") ? Variable
                                                                : nullptr;
}

static SmallVector<Use *> findAccesses(Function &F) {
  SmallVector<Use *> Accesses;
  for (Instruction &I : instructions(F))
    if (isa<LoadInst, StoreInst>(I))
      if (Use &Address = I.getOperandUse(isa<StoreInst>(I) ? 1 : 0);
          getVariableOf(Address))
        Accesses.push_back(&Address);
  return Accesses;
}

static void replaceAddress(Use &Access, Value *Address) {
  Value *Old = Access;
  Access.set(Address);
  RecursivelyDeleteTriviallyDeadInstructions(Old);
}

static Value *emitOffset(IRBuilderBase &B, GlobalValue *Variable) {
  Type *Word = B.getIntPtrTy(Variable->getParent()->getDataLayout());
  return B.CreateSub(
      B.CreatePtrToInt(B.CreateThreadLocalAddress(Variable), Word),
      B.CreatePtrToInt(
          B.CreateIntrinsic(B.getPtrTy(), Intrinsic::thread_pointer, {}),
          Word));
}

/// On x86-64 each access to the budget encodes its offset from %fs. With the
/// offset in a register, the instruction is less than half as long. Accesses in
/// loops are left alone, since the register is of more use there.
static void shareBudgetOffset(Function &F) {
  // Fewer would not pay for setting and saving the register.
  constexpr size_t MinAccesses = 10;
  constexpr unsigned FsAddressSpace = 257;
  SmallVector<Use *> Accesses = findAccesses(F);
  if (Accesses.size() < MinAccesses)
    return;
  const DominatorTree DT(F);
  const LoopInfo Loops(DT);
  erase_if(Accesses, [&](const Use *U) {
    return getVariableOf(*U)->getName() != abi::kBudget ||
           Loops.getLoopFor(cast<Instruction>(U->getUser())->getParent());
  });
  if (Accesses.size() < MinAccesses)
    return;

  IRBuilder<> B(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  // The code generator would otherwise work the offset out again at each use.
  CallInst *Shared =
      emitOpaqueCopy(B, emitOffset(B, getVariableOf(*Accesses.front())),
                     B.getPtrTy(FsAddressSpace));
  Shared->setName("budget.offset");
  Shared->setDoesNotAccessMemory();
  for (Use *Access : Accesses)
    replaceAddress(*Access, Shared);
}

/// On other targets each access reads the thread pointer, in a way that the
/// code generator cannot move or merge.
static void readThreadPointerAnew(Function &F, StringRef Assembly) {
  for (Use *Access : findAccesses(F)) {
    IRBuilder<> B(cast<Instruction>(Access->getUser()));
    CallInst *Pointer = emitAssembly(B, Assembly, "=r", {}, B.getPtrTy());
    Pointer->setOnlyAccessesInaccessibleMemory();
    replaceAddress(*Access,
                   B.CreatePtrAdd(hideFromSanitizers(Pointer),
                                  emitOffset(B, getVariableOf(*Access))));
  }
}

void drts::bindThreadLocals(Function &F, bool Shorten) {
  const Triple T(F.getParent()->getTargetTriple());
  if (T.isAArch64())
    readThreadPointerAnew(F, "mrs $0, tpidr_el0");
  else if (T.isRISCV())
    readThreadPointerAnew(F, "mv $0, tp");
  else if (T.isARM() || T.isThumb())
    readThreadPointerAnew(F, "mrc p15, 0, $0, c13, c0, 3");
  else if (Shorten && T.getArch() == Triple::x86_64 && !T.isX32())
    shareBudgetOffset(F);
}
