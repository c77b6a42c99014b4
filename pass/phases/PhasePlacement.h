// Decides where phases change, given the lines that run in each. Changes no IR.
//
// A profile sees only the lines where time is spent, which are in the hottest
// loops. The change belongs before the outermost loop that contains no other
// phase, in the same function or in a caller. It goes no further up than that
// loop, since the code before it may run far more often than the loop does.
//
// A loop that the profile saw is *hot*. When a different phase within a hot
// loop ends, such as an interpreter's garbage collection, the previous phase is
// restored. The same happens in code that runs once, to keep set-up and
// tear-down out of the phase. Anywhere else a phase lasts until the next one
// begins, so that a loop which is hotter than the profile showed does not pay
// for two changes in each iteration.
//
// A line that runs at several rates is *shared*. It gets a phase for each call
// that leads to it, in the innermost function that has more than one.
#pragma once

#include "count/CostModel.h"
#include "phases/PhaseMatching.h"

namespace drts {

struct PhaseChange {
  /// Empty if only the markers within change the phase.
  std::string Phase;
  llvm::Instruction *Before;
  /// The phase in force before Start comes back before each of Ends.
  llvm::Instruction *Start;
  llvm::SmallVector<llvm::Instruction *, 1> Ends{};
};

/// For the markers whose place is not "here".
std::vector<PhaseChange> placePhases(llvm::Module &M, const CostModel &Costs,
                                     llvm::ArrayRef<MarkerMatch> Matches);

} // namespace drts
