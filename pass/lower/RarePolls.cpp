#include "lower/RarePolls.h"

#include "Firmware.h"
#include "Frequency.h"
#include "Markers.h"

using namespace llvm;
using namespace drts;

/// The loops that spend nearly all their time in loops inside them. Null stands
/// for the function.
static SmallPtrSet<const Loop *, 8>
findOuterLevels(const LoopInfo &Loops, const BlockFrequencyInfo &BFI) {
  constexpr double MinRatio = 100;
  const auto RateOf = [&](const Loop *L) {
    return L ? frequencyOf(*L->getHeader(), BFI) : 1;
  };
  SmallPtrSet<const Loop *, 8> Levels;
  for (const Loop *Inner : Loops.getLoopsInPreorder()) {
    for (const Loop *L = Inner; L;) {
      L = L->getParentLoop();
      if (RateOf(Inner) > MinRatio * RateOf(L))
        Levels.insert(L);
    }
  }
  return Levels;
}

/// In a loop the threshold is stricter, since a small share of its iterations
/// can still be many.
static bool isSeldomRun(const BasicBlock &BB, const BlockFrequencyInfo &BFI,
                        const LoopInfo &Loops) {
  if (Loops.getLoopFor(&BB))
    return isCold(BB, BFI);
  return runsOnce(BB, Loops) || frequencyOf(BB, BFI) < 1.0 / 12;
}

void drts::markRarePolls(Function &F, const LoopInfo &Loops,
                         const BlockFrequencyInfo &BFI) {
  const auto OuterLevels = findOuterLevels(Loops, BFI);
  // In firmware a short poll saves little in a loop, and costs an instruction.
  const bool IsFirmware = isFirmware(*F.getParent());
  const auto IsForSize = [&](const BasicBlock &BB) {
    const Loop *L = Loops.getLoopFor(&BB);
    return F.hasOptSize() && !(IsFirmware && L && L->isInnermost());
  };
  for (BasicBlock &BB : F)
    if (IsForSize(BB) || isSeldomRun(BB, BFI, Loops) ||
        OuterLevels.contains(Loops.getLoopFor(&BB)))
      for_each(make_filter_range(BB, isPoll), markRare);
}
