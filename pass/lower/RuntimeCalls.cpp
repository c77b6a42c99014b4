#include "lower/RuntimeCalls.h"

#include "Emit.h"
#include "Firmware.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace drts;

/// In firmware, one core has one budget.
static Value *emitBudgetAddress(IRBuilderBase &B, Type *Ty) {
  if (Ty->isIntegerTy(64))
    return emitThreadLocal(B, abi::kBudget, Ty);
  return B.GetInsertBlock()->getModule()->getOrInsertGlobal(abi::kBudget, Ty);
}

Value *drts::loadBudget(IRBuilderBase &B) {
  Type *Ty = getBudgetType(*B.GetInsertBlock()->getModule());
  return hideFromSanitizers(
      B.CreateLoad(Ty, emitBudgetAddress(B, Ty), "budget"));
}

void drts::storeBudget(IRBuilderBase &B, Value *Budget) {
  hideFromSanitizers(
      B.CreateStore(Budget, emitBudgetAddress(B, Budget->getType())));
}

static Function *createHelper(Module &M, FunctionType *Ty, StringRef Name) {
  Function *F = Function::createWithDefaultAttr(
      Ty, GlobalValue::InternalLinkage, 0, Name, &M);
  F->setDoesNotThrow();
  F->addFnAttr(Attribute::DisableSanitizerInstrumentation);
  F->addFnAttr(Attribute::NoSanitizeCoverage);
  BasicBlock::Create(M.getContext(), "", F);
  return F;
}

/// A function that calls \p Target and saves every register around that, so
/// that the code with the poll need spill none. Which registers there are
/// depends on the caller's features, so the runtime could not provide it.
static Function *createThunk(const Function &Caller, Module &M,
                             FunctionCallee Target) {
  Function *Thunk = createHelper(M, Target.getFunctionType(), "drts.spent");
  Thunk->setCallingConv(CallingConv::PreserveAll);
  Thunk->addFnAttr(Attribute::Cold);
  Thunk->addFnAttr(Attribute::NoInline);
  if (Caller.hasFnAttribute("target-cpu"))
    Thunk->addFnAttr(Caller.getFnAttribute("target-cpu"));
  std::string Features =
      Caller.getFnAttribute("target-features").getValueAsString().str();
  // A vzeroupper would clear the upper halves of the registers that were just
  // restored.
  if (Triple(M.getTargetTriple()).isX86())
    Features += Features.empty() ? "-vzeroupper" : ",-vzeroupper";
  Thunk->addFnAttr("target-features", Features);

  IRBuilder<> B(&Thunk->getEntryBlock());
  B.CreateCall(Target, SmallVector<Value *>(make_pointer_range(Thunk->args())))
      ->setTailCallKind(CallInst::TCK_NoTail);
  B.CreateRetVoid();
  return Thunk;
}

void PollCalls::emit(IRBuilderBase &B, ArrayRef<Value *> Args) {
  const Function &Caller = *B.GetInsertBlock()->getParent();
  Module &M = *B.GetInsertBlock()->getModule();
  const StringRef Name = Args.size() == 1 ? abi::kPoll : abi::kPollAccess;
  FunctionCallee Target =
      M.getOrInsertFunction(Name, getTypeOfCall(B, nullptr, Args));

  const Triple T(M.getTargetTriple());
  CallingConv::ID Convention = CallingConv::C;
  if (T.getArch() == Triple::x86_64 || T.isAArch64()) {
    Function *&Thunk =
        Thunks[(Name + Caller.getFnAttribute("target-cpu").getValueAsString() +
                Caller.getFnAttribute("target-features").getValueAsString())
                   .str()];
    if (!Thunk)
      Thunk = createThunk(Caller, M, Target);
    Target = Thunk;
    Convention = Thunk->getCallingConv();
  }
  CallInst *Call = B.CreateCall(Target, Args);
  Call->setCallingConv(Convention);
  Call->setDoesNotThrow();
  Call->addFnAttr(Attribute::Cold);
}

void drts::emitModuleRecord(Module &M, const Config &C) {
  Function *Ctor =
      createHelper(M, FunctionType::get(Type::getVoidTy(M.getContext()), false),
                   "drts.register");
  Ctor->addFnAttr(Attribute::OptimizeForSize);
  IRBuilder<> B(&Ctor->getEntryBlock());
  // Laid out as abi::Module.
  Constant *Fields = ConstantStruct::getAnon(
      {B.getInt32(abi::kVersion), B.getInt32(abi::kCounterVersion),
       B.getInt32(C.pollBound()), B.getInt8(static_cast<uint8_t>(C.Counter)),
       B.getInt8(static_cast<uint8_t>(C.Preempt)),
       B.CreateGlobalString(C.describeCosts(), "drts.weights"),
       B.CreateGlobalString(M.getSourceFileName(), "drts.source")});
  auto *Record =
      new GlobalVariable(M, Fields->getType(), true,
                         GlobalValue::PrivateLinkage, Fields, "drts.module");
  emitHook(B, abi::kRegister, Record);
  B.CreateRetVoid();
  // Before any constructor that the user can write.
  appendToGlobalCtors(M, Ctor, /*Priority=*/1);
  if (C.PriceFile) {
    auto *Mark =
        cast<GlobalVariable>(M.getOrInsertGlobal(abi::kPriced, B.getInt8Ty()));
    Mark->setInitializer(B.getInt8(1));
    Mark->setConstant(true);
    Mark->setLinkage(GlobalValue::WeakAnyLinkage);
  }
}
