// Lets a function run a copy of itself, for a plugin that adds one.
#pragma once

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

namespace drts {

/// Whether the code generator can make a tail call with any arguments.
inline bool guaranteesTailCalls(const llvm::Module &M) {
  const llvm::Triple Target(M.getTargetTriple());
  return Target.isX86() || Target.isAArch64();
}

/// Makes \p F call \p Copy in its own place, if the byte \p FlagName is set. If
/// \p F is variadic, the target must guarantee tail calls.
inline void handOver(llvm::Function &F, llvm::Function &Copy,
                     llvm::StringRef FlagName) {
  using namespace llvm;
  IRBuilder<> B(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  LoadInst *Flag = B.CreateLoad(
      B.getInt8Ty(), F.getParent()->getOrInsertGlobal(FlagName, B.getInt8Ty()));
  Flag->setNoSanitizeMetadata();
  Value *IsSet = B.CreateIsNotNull(Flag);
  Instruction *End = SplitBlockAndInsertIfThen(
      IsSet, B.GetInsertPoint(), /*Unreachable=*/true,
      MDBuilder(F.getContext()).createUnlikelyBranchWeights());
  B.SetInsertPoint(End);
  if (DISubprogram *Scope = F.getSubprogram())
    B.SetCurrentDebugLocation(DILocation::get(F.getContext(), 0, 0, Scope));

  CallInst *Call =
      B.CreateCall(&Copy, SmallVector<Value *>(make_pointer_range(F.args())));
  Call->setCallingConv(F.getCallingConv());
  Call->setAttributes(F.getAttributes().removeFnAttributes(F.getContext()));
  // A chain of tail calls must not grow the stack, and only such a call passes
  // variable arguments on. But code generators do not reliably forward a struct
  // that is on the stack.
  if (F.isVarArg() ||
      none_of(F.args(), [](const Argument &A) { return A.hasByValAttr(); }))
    Call->setTailCallKind(guaranteesTailCalls(*F.getParent())
                              ? CallInst::TCK_MustTail
                              : CallInst::TCK_Tail);
  B.CreateRet(F.getReturnType()->isVoidTy() ? nullptr : Call);
  End->eraseFromParent();
}

} // namespace drts
