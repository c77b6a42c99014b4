// The unwinder passes by a landing pad none of whose clauses match. Inlining
// adds the caller's clauses to it, and it would then be entered and charged.
#pragma once

#include "llvm/IR/Function.h"

namespace drts {

/// Sends an exception on, ahead of any marker, from each pad that would not
/// have been entered for it as it stands now.
void skipUnmatchedPads(llvm::Function &F);

} // namespace drts
