#include "phases/MissingTargets.h"

#include "Library.h"
#include "count/CostModel.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/Support/DynamicLibrary.h"
#include "llvm/Support/WithColor.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

#include <map>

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

/// Each module that has a marker's function or file defines a symbol for it.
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
      GlobalValue::InternalLinkage, 0, "drts.check_marker", &M);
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

void drts::reportMissingTargets(Module &M, ArrayRef<MarkerMatch> Matches) {
  StringSet<> HaveLines;
  for (const MarkerMatch &Match : Matches)
    if (Match.Marker->function.empty())
      HaveLines.insert(Match.Marker->phase.view());

  std::map<std::string, const MarkerMatch *> Targets;
  for (const MarkerMatch &Match : Matches) {
    const PhaseMarker &Marker = *Match.Marker;
    // Such a function only identifies the callers of the marked lines. It may
    // be a library's, so it need not be defined.
    if (Marker.place == Place::kCallers && !Marker.function.empty() &&
        HaveLines.contains(Marker.phase.view()))
      continue;
    Targets.try_emplace(
        Marker.function.empty()
            ? ("file '" + StringRef(Marker.file.view()) + "'").str()
            : ("function '" + StringRef(Marker.function.view()) + "'").str(),
        &Match);
  }

  const Function *Main = M.getFunction("main");
  const bool HasMain = Main && !Main->isDeclaration();
  const bool IsWhole = HasMain && isWholeProgram(M);
  for (const auto &[Target, Match] : Targets) {
    const std::string Message =
        "phase '" + std::string(Match->Marker->phase.view()) +
        "' is marked in " + Target + ", which the program does not have";
    if (!HasMain && Match->IsOwn)
      getWitness(M, Target, /*Define=*/true);
    else if (IsWhole && !Match->IsOwn)
      WithColor::warning() << "drts: " << Message << "\n";
    else if (HasMain && !Match->IsOwn)
      warnAtStartUnless(*getWitness(M, Target, /*Define=*/false), Message);
  }
}
