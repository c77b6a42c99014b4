#include "Emit.h"

#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace drts;

FunctionType *drts::getTypeOfCall(IRBuilderBase &B, Type *Result,
                                  ArrayRef<Value *> Args) {
  return FunctionType::get(
      Result ? Result : B.getVoidTy(),
      map_to_vector(Args, [](const Value *Arg) { return Arg->getType(); }),
      /*isVarArg=*/false);
}

static CallInst *emitNoThrowCall(IRBuilderBase &B, FunctionCallee Callee,
                                 ArrayRef<Value *> Args) {
  CallInst *Call = B.CreateCall(Callee, Args);
  Call->setDoesNotThrow();
  return Call;
}

CallInst *drts::emitHook(IRBuilderBase &B, const Twine &Name,
                         ArrayRef<Value *> Args, Type *Result) {
  Module &M = *B.GetInsertBlock()->getModule();
  return emitNoThrowCall(
      B, M.getOrInsertFunction(Name.str(), getTypeOfCall(B, Result, Args)),
      Args);
}

void drts::emitHookAfter(CallBase &Call, StringRef Name) {
  IRBuilder<> B(&getPointAfter(Call));
  B.SetCurrentDebugLocation(Call.getDebugLoc());
  emitHook(B, Name);
}

CallInst *drts::emitAssembly(IRBuilderBase &B, const Twine &Text,
                             const Twine &Constraints, ArrayRef<Value *> Args,
                             Type *Result) {
  return emitNoThrowCall(B,
                         InlineAsm::get(getTypeOfCall(B, Result, Args),
                                        Text.str(), Constraints.str(),
                                        /*hasSideEffects=*/true),
                         Args);
}

CallInst *drts::emitOpaqueCopy(IRBuilderBase &B, Value *V, Type *Result) {
  return emitNoThrowCall(B,
                         InlineAsm::get(getTypeOfCall(B, Result, V), "", "=r,0",
                                        /*hasSideEffects=*/false),
                         V);
}

Instruction &drts::getPointAfter(CallBase &Call) {
  auto *Invoke = dyn_cast<InvokeInst>(&Call);
  return Invoke ? *Invoke->getNormalDest()->getFirstInsertionPt()
                : *Call.getNextNode();
}

SmallVector<Instruction *> drts::openExits(Function &F) {
  SmallVector<Instruction *> Exits;
  for (BasicBlock &BB : F) {
    if (!isa<ReturnInst, ResumeInst>(BB.getTerminator()))
      continue;
    if (CallInst *Tail = BB.getTerminatingMustTailCall())
      Tail->setTailCallKind(CallInst::TCK_None);
    Exits.push_back(BB.getTerminator());
  }
  return Exits;
}

bool drts::isForExecutable(const Module &M) {
  return M.getPICLevel() == PICLevel::NotPIC ||
         M.getPIELevel() != PIELevel::Default;
}

Value *drts::emitThreadLocal(IRBuilderBase &B, StringRef Name, Type *Ty) {
  Module &M = *B.GetInsertBlock()->getModule();
  GlobalVariable *Var = M.getNamedGlobal(Name);
  if (!Var) {
    // The runtime is always in the executable, so no model needs a call.
    Var = new GlobalVariable(
        M, Ty, false, GlobalValue::ExternalLinkage, nullptr, Name, nullptr,
        isForExecutable(M) ? GlobalValue::LocalExecTLSModel
                           : GlobalValue::InitialExecTLSModel);
  }
  return B.CreateThreadLocalAddress(Var);
}

Instruction *drts::storeThreadLocal(IRBuilderBase &B, StringRef Name,
                                    Value *V) {
  return hideFromSanitizers(
      B.CreateStore(V, emitThreadLocal(B, Name, V->getType())));
}

Instruction *drts::hideFromSanitizers(Instruction *I) {
  I->setNoSanitizeMetadata();
  return I;
}
