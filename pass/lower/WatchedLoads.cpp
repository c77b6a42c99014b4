#include "lower/WatchedLoads.h"

#include "Emit.h"
#include "drts/abi/hooks.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

/// Whether it is volatile or atomic, and may read a device's registers or
/// memory that another process shares.
static bool mayLoadFromOutside(const LoadInst &Load) {
  Type *Ty = Load.getType();
  const TypeSize Bits = Load.getDataLayout().getTypeSizeInBits(Ty);
  return !Load.isSimple() && !Load.hasMetadata(LLVMContext::MD_nosanitize) &&
         Load.getPointerAddressSpace() == 0 &&
         (Ty->isIntOrPtrTy() || Ty->isFloatingPointTy()) && Bits <= 64 &&
         Bits % 8 == 0 &&
         !isa<AllocaInst, GlobalValue>(
             getUnderlyingObject(Load.getPointerOperand()));
}

static Function *declareLoadHook(Module &M) {
  auto *Hook = cast<Function>(
      M.getOrInsertFunction(abi::kLoaded, Type::getInt64Ty(M.getContext()))
          .getCallee());
  Hook->setDoesNotThrow();
  const Triple T(M.getTargetTriple());
  if (T.getArch() == Triple::x86_64) {
    Hook->setCallingConv(CallingConv::PreserveMost);
    // Lazy binding would overwrite some of those registers.
    Hook->addFnAttr(Attribute::NonLazyBind);
  }
  return Hook;
}

/// Lets the runtime see the value and replace it, while it watches any memory.
static void showLoad(LoadInst &Load) {
  Module &M = *Load.getModule();
  IRBuilder<> B(Load.getNextNode());
  B.SetCurrentDebugLocation(Load.getDebugLoc());
  LoadInst *Watches = B.CreateLoad(
      B.getInt8Ty(), M.getOrInsertGlobal(abi::kWatchesLoads, B.getInt8Ty()));
  hideFromSanitizers(Watches);
  auto *Test = cast<Instruction>(B.CreateIsNotNull(Watches));
  Instruction *Cold = SplitBlockAndInsertIfThen(
      Test, std::next(Test->getIterator()), false,
      MDBuilder(M.getContext()).createUnlikelyBranchWeights());
  BasicBlock *Rest = Cold->getSuccessor(0);
  B.SetInsertPoint(Rest, Rest->begin());
  PHINode *Seen = B.CreatePHI(Load.getType(), 2);
  Load.replaceAllUsesWith(Seen);

  B.SetInsertPoint(Cold);
  // Made again here, a member's address takes no register on the usual path.
  Value *Address = Load.getPointerOperand();
  if (auto *Member = dyn_cast<GetElementPtrInst>(Address))
    Address = B.Insert(Member->clone());
  Type *Bits = B.getIntNTy(M.getDataLayout().getTypeSizeInBits(Load.getType()));
  Value *Loaded =
      B.CreateZExt(B.CreateBitOrPointerCast(&Load, Bits), B.getInt64Ty());
  storeThreadLocal(B, abi::kLoadAddress, Address);
  storeThreadLocal(B, abi::kLoadValue, Loaded);
  storeThreadLocal(B, abi::kLoadSize,
                   B.getInt8(Bits->getIntegerBitWidth() / 8));
  Function *Hook = declareLoadHook(M);
  CallInst *Flips = B.CreateCall(Hook);
  Flips->setCallingConv(Hook->getCallingConv());
  Seen->addIncoming(
      B.CreateBitOrPointerCast(B.CreateTrunc(B.CreateXor(Loaded, Flips), Bits),
                               Load.getType()),
      Cold->getParent());
  Seen->addIncoming(&Load, Load.getParent());
}

void drts::showLoads(Function &F) {
  SmallVector<LoadInst *> Loads;
  for (Instruction &I : instructions(F))
    if (auto *Load = dyn_cast<LoadInst>(&I); Load && mayLoadFromOutside(*Load))
      Loads.push_back(Load);
  for (LoadInst *Load : Loads)
    showLoad(*Load);
}
