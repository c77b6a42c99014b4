// Emits the calls, the assembly and the accesses with which instrumented code
// reaches the runtime.
#pragma once

#include "llvm/IR/IRBuilder.h"

namespace drts {

/// The type of a function that takes \p Args. A null \p Result is void.
llvm::FunctionType *getTypeOfCall(llvm::IRBuilderBase &B, llvm::Type *Result,
                                  llvm::ArrayRef<llvm::Value *> Args);

/// Calls a function of the runtime, none of which throws.
llvm::CallInst *emitHook(llvm::IRBuilderBase &B, const llvm::Twine &Name,
                         llvm::ArrayRef<llvm::Value *> Args = {},
                         llvm::Type *Result = nullptr);

/// Calls one with no arguments when \p Call returns.
void emitHookAfter(llvm::CallBase &Call, llvm::StringRef Name);

/// An asm statement that the optimizer may neither drop nor repeat.
llvm::CallInst *emitAssembly(llvm::IRBuilderBase &B, const llvm::Twine &Text,
                             const llvm::Twine &Constraints,
                             llvm::ArrayRef<llvm::Value *> Args = {},
                             llvm::Type *Result = nullptr);

/// \p V as a \p Result, through an empty asm statement that hides where it has
/// come from.
llvm::CallInst *emitOpaqueCopy(llvm::IRBuilderBase &B, llvm::Value *V,
                               llvm::Type *Result);

/// The instruction that runs next if \p Call returns.
llvm::Instruction &getPointAfter(llvm::CallBase &Call);

/// The instructions that leave \p F, by returning or unwinding. Code may be put
/// before each, so a `musttail` call there is made a plain one.
llvm::SmallVector<llvm::Instruction *> openExits(llvm::Function &F);

/// Whether \p M is sure not to be linked into a shared library.
bool isForExecutable(const llvm::Module &M);

/// The address of one of the runtime's thread-local variables.
llvm::Value *emitThreadLocal(llvm::IRBuilderBase &B, llvm::StringRef Name,
                             llvm::Type *Ty);

llvm::Instruction *storeThreadLocal(llvm::IRBuilderBase &B,
                                    llvm::StringRef Name, llvm::Value *V);

/// Tells the sanitizers to leave an access to the runtime's variables alone.
llvm::Instruction *hideFromSanitizers(llvm::Instruction *I);

} // namespace drts
