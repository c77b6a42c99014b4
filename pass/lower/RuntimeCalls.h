// The code that lowering emits to reach the runtime.
//
// A poll's cold path saves every register, with plain moves where it can, since
// xsave takes as long as a short slice.
#pragma once

#include "Config.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/IR/IRBuilder.h"

namespace drts {

llvm::Value *loadBudget(llvm::IRBuilderBase &B);
void storeBudget(llvm::IRBuilderBase &B, llvm::Value *Budget);

/// Calls the runtime from a poll whose budget is spent.
class PollCalls {
public:
  /// \p Args are those of the marker.
  void emit(llvm::IRBuilderBase &B, llvm::ArrayRef<llvm::Value *> Args);

private:
  llvm::StringMap<llvm::Function *> Thunks;
};

/// Adds the constructor that tells the runtime how the module was built.
void emitModuleRecord(llvm::Module &M, const Config &C);

} // namespace drts
