#include "count/ExpectedNames.h"

#include "Firmware.h"
#include "Library.h"
#include "count/CostModel.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/Support/DynamicLibrary.h"
#include "llvm/Support/WithColor.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace drts;

/// Whether the module needs nothing but the runtime and the system's libraries.
/// The compiler's own process has those libraries loaded, so their symbols are
/// looked up there.
static bool isWholeProgram(const Module &M) {
  sys::DynamicLibrary Own = sys::DynamicLibrary::getPermanentLibrary(nullptr);
  return all_of(M.global_objects(), [&](const GlobalObject &Symbol) {
    const StringRef Name = Symbol.getName();
    return !Symbol.isDeclaration() || Name.starts_with("llvm.") ||
           Name == "__dso_handle" || leadsToInterceptor(Name) ||
           Own.getAddressOfSymbol(Name.str().c_str());
  });
}

/// Each module that has a target defines a symbol for it.
static GlobalVariable *getWitness(Module &M, StringRef Target, bool Define) {
  Type *Int8 = Type::getInt8Ty(M.getContext());
  return new GlobalVariable(M, Int8, /*isConstant=*/true,
                            Define ? GlobalValue::WeakAnyLinkage
                                   : GlobalValue::ExternalWeakLinkage,
                            Define ? ConstantInt::get(Int8, 0) : nullptr,
                            "__drts_has_" + utohexstr(hash_text(Target)));
}

static void warnAtStartUnless(GlobalVariable &Witness, StringRef Message) {
  Module &M = *Witness.getParent();
  LLVMContext &Ctx = M.getContext();
  Function *Check = Function::createWithDefaultAttr(
      FunctionType::get(Type::getVoidTy(Ctx), false),
      GlobalValue::InternalLinkage, 0, "drts.check_name", &M);
  Check->addFnAttr(UncountedAttribute);
  IRBuilder<> B(BasicBlock::Create(Ctx, "", Check));
  BasicBlock *Warn = BasicBlock::Create(Ctx, "", Check);
  BasicBlock *Done = BasicBlock::Create(Ctx, "", Check);
  B.CreateCondBr(B.CreateIsNull(&Witness), Warn, Done);

  B.SetInsertPoint(Warn);
  B.CreateCall(
      M.getOrInsertFunction(
          "dprintf", FunctionType::get(B.getInt32Ty(),
                                       {B.getInt32Ty(), B.getPtrTy()}, true)),
      {B.getInt32(2), B.CreateGlobalString("==drts== WARNING: %s\n"),
       B.CreateGlobalString(Message)});
  B.CreateBr(Done);
  B.SetInsertPoint(Done);
  B.CreateRetVoid();
  appendToGlobalCtors(M, Check, /*Priority=*/65535);
}

void drts::reportMissingNames(Module &M, const ExpectedNames &Names) {
  const Function *Main = M.getFunction("main");
  const bool HasMain = Main && !Main->isDeclaration();
  const bool IsWhole = HasMain && isWholeProgram(M);
  // Firmware has no standard error to warn on.
  const bool CanWarnAtStart = !isFirmware(M);
  for (const auto &[Target, Expected] : Names) {
    if (IsWhole && !Expected.IsInModule)
      WithColor::warning() << "drts: " << Expected.Warning << "\n";
    else if (CanWarnAtStart && !HasMain && Expected.IsInModule)
      getWitness(M, Target, /*Define=*/true);
    else if (CanWarnAtStart && HasMain && !Expected.IsInModule)
      warnAtStartUnless(*getWitness(M, Target, /*Define=*/false),
                        Expected.Warning);
  }
}
