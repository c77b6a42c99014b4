#include "count/AsideCalls.h"

#include "Emit.h"

using namespace llvm;
using namespace drts;

static Constant *createConstant(Module &M, Constant *Value, StringRef Name) {
  return new GlobalVariable(M, Value->getType(), true,
                            GlobalValue::PrivateLinkage, Value, Name);
}

void drts::markAsideCalls(ArrayRef<AsideCall> Calls, const Prices &File,
                          SiteTable &Sites) {
  for (const auto &[Call, Ticks, Name] : Calls) {
    Module &M = *Call->getModule();
    const std::vector<uint16_t> &Shares = File.aside.at(Name);
    IRBuilder<> B(Call);
    // Laid out as abi::Aside.
    Constant *Fields = ConstantStruct::getAnon(
        {B.getInt64(Ticks), Sites.getNamed(*Call, Name),
         createConstant(M, ConstantDataArray::get(M.getContext(), Shares),
                        "drts.shares"),
         B.getInt32(Shares.size())});
    emitHook(B, abi::kBeginAside, createConstant(M, Fields, "drts.aside"));
    emitHookAfter(*Call, abi::kEndAside);
  }
}

static FunctionType *typeOf(const abi::HeapFunction &Heap, const Module &M) {
  LLVMContext &Ctx = M.getContext();
  SmallVector<Type *, 4> Types;
  for (const char Letter : Heap.types) {
    if (Letter == 's')
      Types.push_back(M.getDataLayout().getIntPtrType(Ctx));
    else if (Letter == 'p')
      Types.push_back(PointerType::get(Ctx, 0));
    else
      Types.push_back(Letter == 'i' ? Type::getInt32Ty(Ctx)
                                    : Type::getVoidTy(Ctx));
  }
  return FunctionType::get(Types.front(), ArrayRef(Types).drop_front(), false);
}

void drts::defineHeapFunctions(Module &M) {
  const Function *Main = M.getFunction("main");
  const bool HasMain = Main && !Main->isDeclaration();
  const bool RunsAside = isForExecutable(M) && M.getFunction(abi::kBeginAside);
  if (!HasMain && !RunsAside)
    return;
  for (const abi::HeapFunction &Heap : abi::kHeapFunctions) {
    GlobalValue *Known = M.getNamedValue(Heap.name);
    if (Known && !Known->isDeclaration())
      continue;
    FunctionType *Ty = typeOf(Heap, M);
    // Weak, so that the program's own allocator wins.
    Function *F = Function::createWithDefaultAttr(
        Ty, GlobalValue::WeakAnyLinkage, 0, Heap.name, &M);
    if (Known) {
      F->takeName(Known);
      Known->replaceAllUsesWith(F);
      Known->eraseFromParent();
    }
    F->addFnAttr(UncountedAttribute);
    F->addFnAttr(Attribute::DisableSanitizerInstrumentation);
    F->addFnAttr(Attribute::NoSanitizeCoverage);
    IRBuilder<> B(BasicBlock::Create(M.getContext(), "", F));
    CallInst *Call = B.CreateCall(
        M.getOrInsertFunction(abi::kHeapPrefix + std::string(Heap.name), Ty),
        SmallVector<Value *>(make_pointer_range(F->args())));
    Call->setTailCall();
    B.CreateRet(Ty->getReturnType()->isVoidTy() ? nullptr : Call);
  }
}
