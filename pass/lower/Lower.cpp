#include "Emit.h"
#include "Firmware.h"
#include "Markers.h"
#include "Passes.h"
#include "Sites.h"
#include "count/AsideCalls.h"
#include "count/CostModel.h"
#include "count/OptimizerHazards.h"
#include "count/TallyCopies.h"
#include "firmware/Hooks.h"
#include "firmware/Notes.h"
#include "lower/BudgetArguments.h"
#include "lower/BudgetLowering.h"
#include "lower/HeaderSites.h"
#include "lower/Prepare.h"
#include "lower/RarePolls.h"
#include "lower/ThreadLocals.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral LoweredFlag = "drts.lowered";

static bool isMarker(const Instruction &I) {
  return getMarker(I) != Marker::None;
}

/// Keeps what \p F calls from being counted or preempted.
static void switchCounterOff(Function &F) {
  if (none_of(instructions(F), [](const Instruction &I) {
        return isa<CallBase>(I) && needsStoredBudget(I);
      }))
    return;
  IRBuilder<> B(&*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  Value *Saved = loadBudget(B);
  storeBudget(B, isFirmware(*F.getParent())
                     ? B.getInt32(abi::firmware::kCounterOff)
                     : B.getInt64(abi::kCounterOff));
  for (Instruction *Exit : openExits(F)) {
    B.SetInsertPoint(Exit);
    storeBudget(B, Saved);
  }
}

static void lowerFunction(Function &F, const Config &C, PollCalls &Runtime,
                          FunctionAnalysisManager &FAM) {
  if (!isCounted(F)) {
    // These came with inlined functions.
    for (Instruction &I : make_early_inc_range(instructions(F)))
      if (isMarker(I))
        I.eraseFromParent();
    if (replacesLibraryLeaf(F))
      switchCounterOff(F);
    return;
  }
  if (none_of(instructions(F), isMarker) &&
      none_of(instructions(F), passesBudget))
    return;
  if (!C.FastPaths) {
    lowerBudget(F, nullptr, Runtime);
    return;
  }
  const BlockFrequencyInfo &BFI = FAM.getResult<BlockFrequencyAnalysis>(F);
  markRarePolls(F, FAM.getResult<LoopAnalysis>(F), BFI);
  Shortcuts Fast{chooseChargeOffsets(F, BFI), {}};
  Fast.InMemory = chooseBudgetHomes(F, Fast.Offsets, BFI);
  lowerBudget(F, &Fast, Runtime);
}

PreservedAnalyses LowerPass::run(Module &M, ModuleAnalysisManager &MAM) {
  const Config *C = getConfig(M.getContext());
  if (!C || M.getModuleFlag(LoweredFlag))
    return PreservedAnalyses::all();
  M.addModuleFlag(Module::Max, LoweredFlag, 1);

  const bool IsFirmware = isFirmware(M);
  if (IsFirmware)
    removeNeedlessHooks(M);
  else
    markEntriesToHeaders(M, *C);
  widenMemoryEffects(M);
  auto &FAM = MAM.getResult<FunctionAnalysisManagerModuleProxy>(M).getManager();
  for (Function &F : M)
    if (isCounted(F))
      prepareForLowering(F);
  FAM.clear();
  // A function's copy that tallies must have its prototype.
  if (C->FastPaths && !(C->PriceFile && C->PriceFile->tallies))
    addBudgetArguments(M);
  const bool HasCode = any_of(M, isCounted);
  PollCalls Runtime;
  for (Function *F : SmallVector<Function *>(make_pointer_range(M))) {
    lowerFunction(*F, *C, Runtime, FAM);
    if (!IsFirmware)
      bindThreadLocals(*F, C->FastPaths && !F->hasOptNone());
  }
  eraseMarkerDeclarations(M);
  if (IsFirmware) {
    emitModuleNote(M, *C);
    eraseUnusedSites(M);
    return PreservedAnalyses::none();
  }
  if (HasCode)
    emitModuleRecord(M, *C);
  if (C->PriceFile && C->PriceFile->tallies)
    handOverToTallyCopies(M);
  if (C->PriceFile && !C->PriceFile->aside.empty())
    defineHeapFunctions(M);
  return PreservedAnalyses::none();
}
