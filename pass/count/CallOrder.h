// Who calls whom, as far as poll placement may take it into account.
#pragma once

#include "count/CostModel.h"
#include "llvm/ADT/SmallVector.h"

#include <vector>

namespace drts {

/// Functions that call each other.
struct CallGroup {
  llvm::SmallVector<llvm::Function *, 1> Members;
  bool IsRecursive;
};

/// The counted functions, each group after those that it calls.
std::vector<CallGroup> calleesFirst(llvm::Module &M, const CostModel &Costs);

/// Whether every call to \p F is an ordinary one in this module.
bool hasOnlyKnownCallers(const llvm::Function &F);

/// Whether a library may call \p F again and again, as qsort does, with no poll
/// of its own in between.
bool mayBeCalledBack(const llvm::Function &F);

/// Whether the callee's head and tail, as PollPlacement.h defines them, are
/// sure to be those of the copy that the linker picks.
bool mayRelyOn(const llvm::Function &Callee, abi::Counter Counter);

} // namespace drts
