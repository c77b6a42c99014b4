// Decides which code gets a poll-free copy.
#pragma once

#include "Config.h"
#include "fastpath/Regions.h"
#include "fastpath/StripMining.h"
#include "llvm/IR/PassManager.h"

namespace drts {

/// Why a loop keeps its polls.
enum class Refusal {
  Cold,
  Brief,
  Irregular,
  Obstacle,
  UnknownCharge,
  InnerLoop,
  LongIteration,
  SeveralExits,
  TooLarge,
  NoCount,
  StoreToBound,
};

struct RefusedLoop {
  const llvm::Loop *L;
  Refusal Why;
  /// The instruction to blame, if there is one.
  const llvm::Instruction *Culprit = nullptr;
};

struct FastPathPlan {
  /// Outer loops come first.
  llvm::SmallVector<Strip, 0> Strips;
  llvm::SmallVector<Region, 0> Regions;
  /// The loops whose copies should be unrolled in full.
  llvm::SmallVector<const llvm::Loop *, 0> Unrolled;
  /// The loops that have a copy, so that they should stay small themselves.
  llvm::SmallVector<const llvm::Loop *, 0> Rolled;
  /// The loops that no copy covers entirely.
  llvm::SmallVector<RefusedLoop, 0> Refused;
};

/// Changes no IR. The loops of \p F must have been simplified where they can
/// be, and its obstacles isolated.
FastPathPlan planFastPaths(llvm::Function &F, const Config &C,
                           llvm::FunctionAnalysisManager &FAM);

} // namespace drts
