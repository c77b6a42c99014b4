#include "count/LibcLocks.h"

#include "Emit.h"
#include "count/CostModel.h"
#include "drts/abi/hooks.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/IRBuilder.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral Allocators[] = {
    "aligned_alloc", "calloc",         "free",   "malloc",
    "memalign",      "posix_memalign", "realloc"};

/// These look at their return address to find the calling object, so an
/// interceptor cannot wrap them.
static constexpr StringLiteral LoaderCalls[] = {"dladdr", "dladdr1", "dlmopen",
                                                "dlopen", "dlsym",   "dlvsym"};

/// These lock stderr. They cannot be intercepted: programs use the same names
/// for variables and functions of their own, which an interceptor would
/// override.
static constexpr StringLiteral MessageCalls[] = {
    "err", "error", "error_at_line", "errx", "warn", "warnx"};

static void insertHook(Instruction &Before, StringRef Name,
                       ArrayRef<Value *> Args = {}) {
  IRBuilder<> B(&Before);
  B.SetCurrentDebugLocation(getLocationNear(Before));
  emitHook(B, Name, Args);
}

static void bracketBody(Function &F) {
  insertHook(*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca(),
             abi::kDisablePreemption);
  for (Instruction *Exit : openExits(F))
    insertHook(*Exit, abi::kEnablePreemption);
}

/// The counted calls of a function that the module only declares.
static SmallVector<CallBase *> findCalls(Module &M, StringRef Name) {
  SmallVector<CallBase *> Calls;
  if (Function *F = M.getFunction(Name); F && F->isDeclaration())
    for (Use &U : F->uses())
      if (auto *Call = dyn_cast<CallBase>(U.getUser());
          Call && Call->isCallee(&U) && !Call->isMustTailCall() &&
          isCounted(*Call->getFunction()))
        Calls.push_back(Call);
  return Calls;
}

static bool looksUpSymbol(const CallBase &Call, StringRef Name) {
  return Name.ends_with("sym") && Call.getType()->isPointerTy() &&
         Call.arg_size() >= 2 &&
         Call.getArgOperand(1)->getType()->isPointerTy();
}

static void bracketLoaderCall(CallInst &Call, StringRef Name,
                              SiteTable &Sites) {
  Constant *Site = Sites.get(Call);
  Instruction &Next = *Call.getNextNode();
  insertHook(Call, abi::kEnterLoader, {Site});
  if (looksUpSymbol(Call, Name))
    insertHook(Next, abi::kFoundSymbol, {Site, Call.getArgOperand(1), &Call});
  insertHook(Next, abi::kLeaveLoader);
}

static void bracketMessageCall(CallBase &Call, StringRef Name,
                               SiteTable &Sites) {
  Constant *FlushesStdout = ConstantInt::get(
      Type::getInt32Ty(Call.getContext()), Name.starts_with("error"));
  insertHook(Call, abi::kEnterMessage, {Sites.get(Call), FlushesStdout});
  insertHook(getPointAfter(Call), abi::kLeaveMessage);
}

void drts::markLibcLocks(Module &M, SiteTable &Sites) {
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
    for (CallBase *Call : findCalls(M, Name))
      if (auto *Plain = dyn_cast<CallInst>(Call))
        bracketLoaderCall(*Plain, Name, Sites);
  for (const StringRef Name : MessageCalls)
    for (CallBase *Call : findCalls(M, Name))
      if (Call->getFunctionType()->isVarArg())
        bracketMessageCall(*Call, Name, Sites);
}
