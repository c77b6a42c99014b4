#include "firmware/Hooks.h"

#include "Emit.h"
#include "Firmware.h"
#include "Library.h"
#include "Passes.h"
#include "Sites.h"
#include "count/CostModel.h"
#include "firmware/Assembly.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral LoadHook = "__drts_load";
static constexpr StringLiteral StoreHook = "__drts_store";

/// Replaces a load or store with a call of the runtime, or for 64 bits with
/// two.
static void hookAccess(Instruction &Access) {
  IRBuilder<> B(&Access);
  const bool IsLoad = isa<LoadInst>(Access);
  Type *Ty = IsLoad ? Access.getType() : Access.getOperand(0)->getType();
  const unsigned Bytes = Access.getDataLayout().getTypeStoreSize(Ty);
  const unsigned PartBytes = std::min(Bytes, 4U);
  Type *Bits = B.getIntNTy(8 * Bytes);
  Value *Whole =
      IsLoad ? nullptr : B.CreateBitOrPointerCast(Access.getOperand(0), Bits);
  for (unsigned At = 0; At < Bytes; At += PartBytes) {
    Value *Address = getLoadStorePointerOperand(&Access);
    if (At != 0)
      Address = B.CreateConstGEP1_32(B.getInt8Ty(), Address, At);
    if (IsLoad) {
      Value *Part = B.CreateZExtOrTrunc(
          emitHook(B, LoadHook + Twine(PartBytes), Address, B.getInt32Ty()),
          Bits);
      Whole = At == 0 ? Part : B.CreateOr(Whole, B.CreateShl(Part, 32));
    } else {
      emitHook(B, StoreHook + Twine(PartBytes),
               {Address,
                B.CreateZExtOrTrunc(At == 0 ? Whole : B.CreateLShr(Whole, 32),
                                    B.getInt32Ty())});
    }
  }
  if (IsLoad)
    Access.replaceAllUsesWith(B.CreateBitOrPointerCast(Whole, Ty));
  Access.eraseFromParent();
}

void drts::removeNeedlessHooks(Module &M) {
  for (Function &Hook : M) {
    StringRef Size = Hook.getName();
    const bool IsLoad = Size.consume_front(LoadHook);
    unsigned Bytes = 0;
    if ((!IsLoad && !Size.consume_front(StoreHook)) ||
        Size.getAsInteger(10, Bytes))
      continue;
    for (User *U : make_early_inc_range(Hook.users())) {
      auto *Call = dyn_cast<CallInst>(U);
      if (!Call || !isPlainMemory(*Call->getArgOperand(0)))
        continue;
      IRBuilder<> B(Call);
      Type *Ty = B.getIntNTy(8 * Bytes);
      if (IsLoad)
        Call->replaceAllUsesWith(B.CreateZExt(
            B.CreateLoad(Ty, Call->getArgOperand(0), /*isVolatile=*/true),
            B.getInt32Ty()));
      else
        B.CreateStore(B.CreateTrunc(Call->getArgOperand(1), Ty),
                      Call->getArgOperand(0), /*isVolatile=*/true);
      Call->eraseFromParent();
    }
  }
}

/// The hook that goes before a call of \p Callee, if any.
static StringRef getEndingHook(const Function *Callee) {
  const StringRef Name = Callee ? Callee->getName() : "";
  if (is_contained({"exit", "_exit", "_Exit", "quick_exit"}, Name))
    return "__drts_exit";
  // The last two are what FreeRTOS's and ST's examples call theirs.
  return is_contained({"abort", "__assert", "__assert_fail", "__assert_func",
                       "__aeabi_assert", "vAssertCalled", "assert_failed"},
                      Name)
             ? "__drts_assertion"
             : "";
}

static void hookFunction(Function &F, SiteTable &Sites) {
  const bool IsMain = F.getName() == "main" || F.getName() == "_Z4mainv";
  for (Instruction *I :
       SmallVector<Instruction *>(make_pointer_range(instructions(F)))) {
    IRBuilder<> B(I);
    auto *Call = dyn_cast<CallBase>(I);
    if (mayAccessDevice(*I)) {
      hookAccess(*I);
    } else if (!getAssemblyOf(*I).empty()) {
      hookAssembly(cast<CallInst>(*I), Sites);
    } else if (auto *Swap = dyn_cast<AtomicCmpXchgInst>(I)) {
      // An urgent interrupt would make it fail, and the retry would count.
      Swap->setWeak(false);
    } else if (IsMain && isa<ReturnInst>(I)) {
      emitHook(B, "__drts_exit");
    } else if (const StringRef Hook =
                   getEndingHook(Call ? getCallee(*Call) : nullptr);
               !Hook.empty()) {
      emitHook(B, Hook);
    }
  }
  if (IsMain && !F.hasFnAttribute(Attribute::Naked)) {
    IRBuilder<> B(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
    B.SetCurrentDebugLocation(getLocationNear(*B.GetInsertPoint()));
    emitHook(B, "__drts_main");
  }
}

PreservedAnalyses FirmwareHooksPass::run(Module &M, ModuleAnalysisManager &) {
  constexpr StringLiteral HookedFlag = "drts.hooked";
  if (!isFirmware(M) || M.getModuleFlag(HookedFlag))
    return PreservedAnalyses::all();
  M.addModuleFlag(Module::Max, HookedFlag, 1);
  SiteTable Sites(M);
  for (Function *F : SmallVector<Function *>(make_pointer_range(M)))
    if (!F->isDeclaration() && !replacesLibraryLeaf(*F))
      hookFunction(*F, Sites);
  return PreservedAnalyses::none();
}
