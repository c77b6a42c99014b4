// Decides which code gets a poll-free copy.
//
// A loop with one exit and a count known on entry runs in strips. One guard
// also covers a nest with two levels of run-time bounds inside, or a region
// with several polls and at most 4G ticks.
//
// These were measured, and do not pay:
// - Strips for loops with several exits. They are not vectorized and mostly
//   short, so the guard costs what the polls did.
// - A third level of run-time bounds. The guard and its registers cost more
//   than the polls.
// - Copies under the optimized counter, whose loops are vectorized already. The
//   guards made it slower, and a third larger.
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
