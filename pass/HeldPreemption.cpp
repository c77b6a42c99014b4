#include "HeldPreemption.h"

#include "CostModel.h"
#include "drts/abi/hooks.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/IRBuilder.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral Allocators[] = {
    "aligned_alloc", "calloc",         "free",   "malloc",
    "memalign",      "posix_memalign", "realloc"};

/// What these do depends on their caller, so no interceptor can stand in
/// between and see them return.
static constexpr StringLiteral LoaderCalls[] = {"dladdr", "dladdr1", "dlmopen",
                                                "dlopen", "dlsym",   "dlvsym"};

static void emitHook(Instruction &Before, StringRef Name,
                     Constant *Site = nullptr) {
  IRBuilder<> B(&Before);
  B.SetCurrentDebugLocation(getLocationNear(Before));
  Module &M = *Before.getModule();
  CallInst *Call =
      Site ? B.CreateCall(
                 M.getOrInsertFunction(Name, B.getVoidTy(), B.getPtrTy()), Site)
           : B.CreateCall(M.getOrInsertFunction(Name, B.getVoidTy()));
  Call->setDoesNotThrow();
}

static void bracketBody(Function &F) {
  emitHook(*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca(), abi::kHold);
  for (BasicBlock &BB : F) {
    if (!isa<ReturnInst, ResumeInst>(BB.getTerminator()))
      continue;
    if (CallInst *Tail = BB.getTerminatingMustTailCall())
      Tail->setTailCallKind(CallInst::TCK_None);
    emitHook(*BB.getTerminator(), abi::kRelease);
  }
}

static void bracketCalls(Function &Callee, SiteTable &Sites) {
  for (Use &U : Callee.uses()) {
    auto *Call = dyn_cast<CallInst>(U.getUser());
    if (!Call || !Call->isCallee(&U) || Call->isMustTailCall() ||
        !isCounted(*Call->getFunction()))
      continue;
    emitHook(*Call, abi::kEnterLoader, Sites.get(*Call));
    emitHook(*Call->getNextNode(), abi::kLeaveLoader);
  }
}

void drts::holdPreemption(Module &M, SiteTable &Sites) {
  SetVector<Function *> Bodies;
  for (const StringRef Name : Allocators) {
    GlobalValue *Symbol = M.getNamedValue(Name);
    if (!Symbol || Symbol->hasLocalLinkage())
      continue;
    if (auto *F = dyn_cast_or_null<Function>(Symbol->getAliaseeObject());
        F && isCounted(*F))
      Bodies.insert(F);
  }
  for (Function *F : Bodies)
    bracketBody(*F);
  for (const StringRef Name : LoaderCalls)
    if (Function *F = M.getFunction(Name); F && F->isDeclaration())
      bracketCalls(*F, Sites);
}
