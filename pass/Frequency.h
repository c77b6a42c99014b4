// How often code is expected to run.
#pragma once

#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Function.h"

namespace drts {

/// The expected number of executions per call of the function.
inline double frequencyOf(llvm::BlockFrequency Frequency,
                          const llvm::BlockFrequencyInfo &BFI) {
  return static_cast<double>(Frequency.getFrequency()) /
         static_cast<double>(BFI.getEntryFreq().getFrequency());
}

inline double frequencyOf(const llvm::BasicBlock &BB,
                          const llvm::BlockFrequencyInfo &BFI) {
  return frequencyOf(BFI.getBlockFreq(&BB), BFI);
}

/// True after an unlikely branch, and on the way to a throw or an abort.
inline bool isCold(const llvm::BasicBlock &BB,
                   const llvm::BlockFrequencyInfo &BFI) {
  return frequencyOf(BB, BFI) < 1.0 / 500;
}

/// True of what `main` does outside its loops.
inline bool runsOnce(const llvm::BasicBlock &BB, const llvm::LoopInfo &Loops) {
  return BB.getParent()->getName() == "main" && !Loops.getLoopFor(&BB);
}

} // namespace drts
