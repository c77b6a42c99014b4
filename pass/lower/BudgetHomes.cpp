#include "lower/BudgetHomes.h"

#include "Firmware.h"
#include "Frequency.h"
#include "Markers.h"
#include "lower/BudgetArguments.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/Analysis/BranchProbabilityInfo.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace drts;

namespace {
/// A part of a block with no call in it.
struct Stretch {
  const Value *Start;
  /// What a register would save there, by frequency. It may be negative.
  double Gain = 0;
};
} // namespace

BudgetHomes drts::chooseBudgetHomes(const Function &F,
                                    const ChargeOffsets &Offsets,
                                    const BlockFrequencyInfo &BFI) {
  // In instructions, or on x86 in micro-operations.
  const double ChangeInMemory =
      Triple(F.getParent()->getTargetTriple()).isX86() ? 2 : 3;
  const double GainPerChange = ChangeInMemory - 1;
  const double GainPerStore = ChangeInMemory - 3;
  // A budget that comes in a register is neither stored nor loaded.
  const double GainPerArrival = 2;
  // The constant gives cold code some weight, since its size still matters.
  const auto WeightOf = [&](BlockFrequency Frequency) {
    return frequencyOf(Frequency, BFI) + 0.01;
  };

  SmallVector<Stretch, 0> Stretches;
  DenseMap<const BasicBlock *, unsigned> First, Last;
  for (const BasicBlock &BB : F) {
    const double Weight = WeightOf(BFI.getBlockFreq(&BB));
    First[&BB] = Stretches.size();
    Stretches.push_back({&BB});
    if (BB.isEntryBlock() && takesBudget(F))
      Stretches.back().Gain += Weight * GainPerArrival;
    for (const Instruction &I : BB) {
      const Marker Kind = getMarker(I);
      if (passesBudget(I)) {
        Stretches.push_back({&I, Weight * GainPerArrival});
      } else if (needsStoredBudget(I)) {
        Stretches.back().Gain += Weight * GainPerStore;
        Stretches.push_back({&I});
      } else if (Kind != Marker::None &&
                 (Kind != Marker::Charge || !isa<Constant>(I.getOperand(0)))) {
        Stretches.back().Gain += Weight * GainPerChange;
      }
    }
    Last[&BB] = Stretches.size() - 1;
  }

  IntEqClasses Connected(Stretches.size());
  for (const BasicBlock &BB : F) {
    const int64_t Leaving = pendingAtEnd(BB, Offsets);
    for (const auto [Index, Target] : enumerate(successors(&BB))) {
      Connected.join(Last[&BB], First[Target]);
      if (Leaving == Offsets.lookup(Target))
        continue;
      // If the edge cannot be split, an update in memory would affect the
      // block's other edges too, so the budget must be in a register.
      if (!canSplitEdgesFrom(BB))
        Stretches[Last[&BB]].Gain = std::numeric_limits<double>::infinity();
      Stretches[Last[&BB]].Gain +=
          GainPerChange *
          WeightOf(BFI.getBlockFreq(&BB) *
                   BFI.getBPI()->getEdgeProbability(&BB, Index));
    }
  }
  Connected.compress();
  SmallVector<double> Gains(Connected.getNumClasses());
  for (const auto &[Index, Part] : enumerate(Stretches))
    Gains[Connected[Index]] += Part.Gain;

  // Unoptimized code would keep the register on the stack, which a kernel's
  // assembly may replace.
  const double Threshold = F.hasOptNone() && isFirmware(*F.getParent())
                               ? std::numeric_limits<double>::max()
                               : 0;
  BudgetHomes InMemory;
  for (const auto &[Index, Part] : enumerate(Stretches))
    if (Gains[Connected[Index]] <= Threshold)
      InMemory.insert(Part.Start);
  return InMemory;
}
