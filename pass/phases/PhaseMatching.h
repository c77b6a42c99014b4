// Finds what the markers of a phases file name in a module, and warns where the
// file no longer fits the source.
#pragma once

#include "drts/format/phases.h"
#include "llvm/IR/Module.h"

#include <vector>

namespace drts {

struct MarkerMatch {
  const PhaseMarker *Marker;
  /// The functions of that name, declarations included; or those with code at
  /// the line.
  llvm::SmallVector<llvm::Function *, 1> Functions{};
  /// Where the line is now.
  unsigned Line = 0;
  /// Whether the module has the function's body, or code from the file.
  bool IsOwn = false;
};

/// One match for each marker, in order.
std::vector<MarkerMatch> matchMarkers(llvm::Module &M,
                                      llvm::ArrayRef<PhaseMarker> Markers);

/// The first code at the line in \p F; null if there is none.
llvm::Instruction *findFirstAtLine(llvm::Function &F, unsigned Line);

/// The function's own name, without scopes and parameters.
std::string getPlainName(const llvm::Function &F);

} // namespace drts
