// What the pass knows about functions that it does not compile.
#pragma once

#include "drts/format/weights.h"
#include "llvm/IR/InstrTypes.h"

#include <optional>

namespace drts {

/// Ends the name of a counted inline function, which no library can then share.
constexpr llvm::StringLiteral OwnSuffix = ".drts";

struct LibraryFunction {
  Weight Cost;
  /// It never reaches instrumented code or the runtime.
  bool IsLeaf;
  /// If set, Cost is for every 32 bytes of this argument.
  std::optional<unsigned> SizeArg;
  /// Charged as well as Cost.
  std::optional<Weight> Extra{};

  /// Null unless \p Call, which is to this function, is charged by a size.
  llvm::Value *getSize(const llvm::CallBase &Call) const {
    return SizeArg && *SizeArg < Call.arg_size() ? Call.getArgOperand(*SizeArg)
                                                 : nullptr;
  }
};

/// Covers the intrinsics that stand for library functions too. A function of
/// the program's that only shares a name with one is not found.
std::optional<LibraryFunction> findLibraryFunction(const llvm::Function &F);

/// Whether \p F is an inline body that glibc's headers give a library function
/// in some builds only, as under _FORTIFY_SOURCE.
bool isLibcWrapper(const llvm::Function &F);

/// One of those wrappers, as glibc has written them for clang since 2.40: an
/// overload with a mangled name, which is also passed its buffer's size.
bool isFortifyOverload(const llvm::Function &F);

/// The function's symbol, or for such an overload the name that it stands for.
llvm::StringRef getLibraryName(const llvm::Function &F);

/// The function that is called, through any alias; null if that is not known.
const llvm::Function *getCallee(const llvm::CallBase &Call);

/// Whether anything but the caller may read or change the budget during the
/// call.
bool sharesBudget(const llvm::CallBase &Call);

/// Whether the runtime charges for the call itself.
bool isModelledCall(llvm::StringRef Name);

/// Whether the call may end up in an interceptor, with no instrumented code on
/// the way.
bool leadsToInterceptor(llvm::StringRef Name);

} // namespace drts
