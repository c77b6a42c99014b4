#include "Config.h"
#include "Firmware.h"
#include "LLVMCompat.h"
#include "Markers.h"
#include "Passes.h"
#include "count/CostModel.h"
#include "fastpath/FastPathRemarks.h"
#include "fastpath/StripsInPlace.h"
#include "fastpath/Unrolling.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/LoopSimplify.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

using namespace llvm;
using namespace drts;

static constexpr StringRef ForSize = "the function is optimized for size";

/// Empty if \p F may have copies.
static StringRef whySkip(const Function &F, const Config &C, bool Optimizing) {
  if (!C.FastPaths)
    return "fast paths are off";
  if (C.Counter == abi::Counter::kOptimized)
    return "it needs none, as its polls were placed after it was optimized";
  if (!Optimizing || F.hasOptNone())
    return "the function is not optimized";
  return F.hasOptSize() ? ForSize : "";
}

static void prepare(Function &F, FunctionAnalysisManager &FAM) {
  auto &DT = FAM.getResult<DominatorTreeAnalysis>(F);
  auto &Loops = FAM.getResult<LoopAnalysis>(F);
  for (Loop *L : SmallVector<Loop *>(Loops.begin(), Loops.end()))
    simplifyLoop(L, &DT, &Loops, /*SE=*/nullptr, /*AC=*/nullptr,
                 /*MSSAU=*/nullptr, /*PreserveLCSSA=*/false);
  isolateObstacles(F, DT, Loops);
  PreservedAnalyses PA;
  PA.preserve<DominatorTreeAnalysis>();
  PA.preserve<LoopAnalysis>();
  FAM.invalidate(F, PA);
}

static void withdrawAllHints(Function &F) {
  for (BasicBlock &BB : F)
    withdrawHints(*BB.getTerminator());
}

/// The polled original goes on from a strip's last counter. If the loop itself
/// gave that, its remainder would not be vectorized.
static void computeLastCounters(Function &F, FunctionAnalysisManager &FAM) {
  auto &Loops = FAM.getResult<LoopAnalysis>(F);
  auto &DT = FAM.getResult<DominatorTreeAnalysis>(F);
  auto &SE = FAM.getResult<ScalarEvolutionAnalysis>(F);
  for (Loop *L : Loops.getLoopsInPreorder()) {
    if (!L->isInnermost() || !hasNoRemainder(*L))
      continue;
    simplifyLoop(L, &DT, &Loops, &SE, /*AC=*/nullptr, /*MSSAU=*/nullptr,
                 /*PreserveLCSSA=*/false);
    if (!L->isLoopSimplifyForm())
      continue;
    formLCSSARecursively(*L->getOutermostLoop(), DT, &Loops, &SE);
    SCEVExpander Expander = makeExpander(SE, "last");
    SmallVector<WeakTrackingVH, 16> Dead;
    rewriteLoopExitValues(L, &Loops, &FAM.getResult<TargetLibraryAnalysis>(F),
                          &SE, &FAM.getResult<TargetIRAnalysis>(F), Expander,
                          &DT, AlwaysRepl, Dead);
  }
}

PreservedAnalyses FastPathsPass::run(Function &F,
                                     FunctionAnalysisManager &FAM) {
  stopSteering(F);
  withdrawAllHints(F);
  const Config *C = getConfig(F.getContext());
  if (!C || !isCounted(F) || none_of(instructions(F), isPoll))
    return PreservedAnalyses::all();
  if (const StringRef Reason = whySkip(F, *C, Optimizing); !Reason.empty()) {
    remarkOnSkipped(F, Reason, FAM);
    if (Reason != ForSize || F.hasMinSize() || !isFirmware(*F.getParent()))
      return PreservedAnalyses::all();
    prepare(F, FAM);
    if (stripMineInPlace(F, FAM)) {
      FAM.invalidate(F, PreservedAnalyses::none());
      CleanUp.run(F, FAM);
      computeLastCounters(F, FAM);
    }
    return PreservedAnalyses::none();
  }

  prepare(F, FAM);
  FastPathPlan Plan = planFastPaths(F, *C, FAM);
  remarkOnPlan(F, Plan, FAM);
  if (Plan.Strips.empty() && Plan.Regions.empty())
    return PreservedAnalyses::none();

  LoopInfo &Loops = FAM.getResult<LoopAnalysis>(F);
  const auto BackEdgeOf = [](const Loop *L) {
    return L->getLoopLatch()->getTerminator();
  };
  const SmallVector<Instruction *> Originals(
      map_range(Plan.Rolled, BackEdgeOf));
  for (const Loop *L : Plan.Unrolled)
    requestUnrolling(*BackEdgeOf(L));
  for (const Strip &S : Plan.Strips)
    stripMine(S, Loops);
  for (Region &R : Plan.Regions)
    versionRegion(std::move(R), Loops);
  for (Instruction *BackEdge : Originals) {
    withdrawHints(*BackEdge);
    keepSmall(*BackEdge);
  }
  FAM.invalidate(F, PreservedAnalyses::none());
  CleanUp.run(F, FAM);
  computeLastCounters(F, FAM);
  // The user would be warned of a request that is left unmet.
  withdrawAllHints(F);
  return PreservedAnalyses::none();
}
