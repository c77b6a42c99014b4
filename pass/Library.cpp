#include "Library.h"

#include "CxxLibrary.h"
#include "Firmware.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Function.h"
#include "llvm/IR/GlobalAlias.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace drts;

namespace {
struct Entry {
  LibraryFunction Info;
  bool IsMath = false;
};
} // namespace

static const StringMap<Entry> &table() {
  static const StringMap<Entry> Table = [] {
    StringMap<Entry> T;
#define DRTS_MATH(Name, Cost)                                                  \
  for (StringRef Variant : {#Name, #Name "f", #Name "l"})                      \
    T[Variant] = {{Weight::Cost, true, {}}, true};
#define DRTS_SIZED(Name, Arg) T[#Name] = {{Weight::kBytes, true, Arg}};
#define DRTS_LEAF(Name, Cost) T[#Name] = {{Weight::Cost, true, {}}};
#define DRTS_OPEN(Name, Cost) T[#Name] = {{Weight::Cost, false, {}}};
#include "Library.inc"
    return T;
  }();
  return Table;
}

static bool fitsPrototype(const Entry &E, const FunctionType &Ty) {
  if (!E.Info.IsLeaf || Ty.getNumParams() == 0)
    return !E.IsMath && !E.Info.SizeArg;
  if (E.IsMath)
    return Ty.getParamType(0)->isFPOrFPVectorTy();
  const std::optional<unsigned> Size = E.Info.SizeArg;
  return Ty.getParamType(0)->isPointerTy() &&
         (!Size ||
          (*Size < Ty.getNumParams() && Ty.getParamType(*Size)->isIntegerTy()));
}

static bool isInLibcHeader(const Function &F) {
  const StringRef File =
      F.getSubprogram() ? F.getSubprogram()->getFilename() : "";
  return File.contains("/bits/") && !File.contains("/c++/");
}

bool drts::isFortifyOverload(const Function &F) {
  return (F.getName().contains("pass_object_size") ||
          F.getName().contains("pass_dynamic_object_size")) &&
         isInLibcHeader(F);
}

StringRef drts::getLibraryName(const Function &F) {
  return isFortifyOverload(F) ? F.getSubprogram()->getName() : F.getName();
}

bool drts::isLibcWrapper(const Function &F) {
  return isFortifyOverload(F) || (F.hasFnAttribute(Attribute::AlwaysInline) &&
                                  (F.hasAvailableExternallyLinkage() ||
                                   F.getName().ends_with(".inline")) &&
                                  isInLibcHeader(F));
}

/// Asio has a thread-local pointer on x86, and a pthread key elsewhere. The key
/// must stay, since prebuilt libraries share it, but it costs what the pointer
/// does.
static std::optional<LibraryFunction> findAsioKey(const Function &F) {
  const StringRef Name = F.getName();
  if (!cxx::isAsioKey(Name) || Triple(F.getParent()->getTargetTriple()).isX86())
    return std::nullopt;
  // A constructor or destructor calls that of its base.
  const Weight Body = Name.starts_with("_ZNK") ? Weight::kLoad
                      : F.arg_size() == 2      ? Weight::kStore
                                               : Weight::kCall;
  return LibraryFunction{Weight::kCall, true, {}, Body};
}

std::optional<LibraryFunction> drts::findLibraryFunction(const Function &F) {
  if (F.hasLocalLinkage() && !isLibcWrapper(F))
    return std::nullopt;
  StringRef Name = getLibraryName(F);
  Name.consume_back(".inline");
  if (Name.consume_front("llvm."))
    Name = Name.split('.').first;
  if (auto It = table().find(Name); It != table().end()) {
    Entry Found = It->second;
    // The destination's size comes as an argument of its own, after it.
    if (Found.Info.SizeArg && isFortifyOverload(F))
      ++*Found.Info.SizeArg;
    if (fitsPrototype(Found, *F.getFunctionType()))
      return Found.Info;
  }

  if (cxx::isOverlapTest(Name))
    return LibraryFunction{Weight::kCall, true, {}};
  if (F.isDeclarationForLinker() && cxx::isAllocation(Name))
    return LibraryFunction{Weight::kAllocate, false, {}};
  if (F.isDeclarationForLinker() && cxx::isThrowHelper(Name))
    return LibraryFunction{Weight::kThrow, false, {}};
  return findAsioKey(F);
}

const Function *drts::getCallee(const CallBase &Call) {
  const Value *Callee = Call.getCalledOperand();
  if (const auto *Alias = dyn_cast<GlobalAlias>(Callee);
      Alias && !Alias->isInterposable())
    Callee = Alias->getAliaseeObject();
  return dyn_cast_or_null<Function>(Callee);
}

bool drts::sharesBudget(const CallBase &Call) {
  if (isa<InvokeInst>(Call) || Call.isMustTailCall())
    return true;
  if (Call.isInlineAsm())
    return Call.hasFnAttr(LetsInAttribute);
  const Function *Callee = getCallee(Call);
  if (!Callee)
    return true;
  switch (Callee->getIntrinsicID()) {
  case Intrinsic::not_intrinsic: {
    const std::optional<LibraryFunction> Known = findLibraryFunction(*Callee);
    return !Known || !Known->IsLeaf;
  }
  case Intrinsic::coro_await_suspend_bool:
  case Intrinsic::coro_await_suspend_handle:
  case Intrinsic::coro_await_suspend_void:
  case Intrinsic::coro_destroy:
  case Intrinsic::coro_resume:
  case Intrinsic::coro_suspend:
  case Intrinsic::eh_sjlj_longjmp:
  case Intrinsic::eh_sjlj_setjmp:
  // These end the program, and the summary should have its last ticks.
  case Intrinsic::trap:
  case Intrinsic::ubsantrap:
    return true;
  default:
    return false;
  }
}

/// The runtime's functions, each with whether it is modelled.
static const StringMap<bool> &runtimeCalls() {
  static const StringMap<bool> Calls = {
#define DRTS_MODELLED(Name) {#Name, true},
#define DRTS_OBSERVED(Name) {#Name, false},
#define DRTS_UNMODELLED(Name, Why) {#Name, false},
#include "drts/abi/calls.inc"
  };
  return Calls;
}

bool drts::isModelledCall(StringRef Name) {
  return runtimeCalls().lookup(Name);
}

bool drts::leadsToInterceptor(StringRef Name) {
  return runtimeCalls().contains(Name) || cxx::callsInterceptor(Name);
}
