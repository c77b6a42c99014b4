// Copies some blocks without their polls.
#pragma once

#include "fastpath/ChargeSums.h"
#include "llvm/IR/IRBuilder.h"

namespace drts {

/// Updates no analysis, but leaves the original loops as LoopInfo has them.
class PollFreeCopy {
public:
  /// The copy leads where \p Originals lead. Nothing leads to it yet.
  explicit PollFreeCopy(llvm::ArrayRef<llvm::BasicBlock *> Originals);

  template <typename T> T *of(T *Original) {
    return llvm::cast<T>(CopyOf[Original]);
  }

  /// Gives the scopes of `restrict` that begin in the copy names of their own,
  /// as is needed if the original may run after it.
  void renameAliasScopes();

  /// Once the control flow is final, lets each use of a value see either of its
  /// definitions, and applies \p Sums.
  void finish(const ChargeSums &Sums, const llvm::LoopInfo &Loops);

private:
  void joinDefinitions(llvm::Instruction &Original);

  llvm::SmallVector<llvm::BasicBlock *> Originals, Copies;
  llvm::ValueToValueMapTy CopyOf;
};

void emitLikelyBranch(llvm::IRBuilderBase &B, llvm::Value *Condition,
                      llvm::BasicBlock *Likely, llvm::BasicBlock *Rare);

} // namespace drts
