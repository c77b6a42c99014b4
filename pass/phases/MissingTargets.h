// Tells the user of phase markers that name nothing in the program.
#pragma once

#include "phases/PhaseMatching.h"

namespace drts {

/// Warns of the functions and files that the whole program lacks.
void reportMissingTargets(llvm::Module &M, llvm::ArrayRef<MarkerMatch> Matches);

} // namespace drts
