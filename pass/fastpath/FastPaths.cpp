#include "Config.h"
#include "Markers.h"
#include "Passes.h"
#include "count/CostModel.h"
#include "fastpath/FastPathRemarks.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/LoopSimplify.h"

using namespace llvm;
using namespace drts;

/// Empty if \p F may have copies.
static StringRef whySkip(const Function &F, const Config &C, bool Optimizing) {
  if (!C.FastPaths)
    return "fast paths are off";
  if (C.Counter == abi::Counter::kOptimized)
    return "it needs none, as its polls were placed after it was optimized";
  if (!Optimizing || F.hasOptNone())
    return "the function is not optimized";
  return F.hasOptSize() ? "the function is optimized for size" : "";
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

static constexpr StringLiteral UnrollFully = "llvm.loop.unroll.full";
/// Marks a request to unroll as the pass's own, and not a user's pragma.
static constexpr StringLiteral OwnRequest = "drts.unroll";

/// Asks for the loop to be unrolled in full. Returns its back edge, whose
/// metadata a copy of the loop inherits.
static Instruction *requestUnrolling(const Loop *L) {
  Instruction *BackEdge = L->getLoopLatch()->getTerminator();
  LLVMContext &Ctx = BackEdge->getContext();
  MDNode *Request[] = {MDNode::get(Ctx, MDString::get(Ctx, UnrollFully)),
                       MDNode::get(Ctx, MDString::get(Ctx, OwnRequest))};
  BackEdge->setMetadata(
      LLVMContext::MD_loop,
      makePostTransformationMetadata(Ctx, L->getLoopID(), {}, Request));
  return BackEdge;
}

static void withdrawUnrolling(Instruction *Branch) {
  MDNode *ID = Branch->getMetadata(LLVMContext::MD_loop);
  if (findOptionMDForLoopID(ID, OwnRequest))
    Branch->setMetadata(
        LLVMContext::MD_loop,
        makePostTransformationMetadata(Branch->getContext(), ID,
                                       {UnrollFully, OwnRequest}, {}));
}

PreservedAnalyses FastPathsPass::run(Function &F,
                                     FunctionAnalysisManager &FAM) {
  const Config *C = getConfig(F.getContext());
  if (!C || !isCounted(F) || none_of(instructions(F), isPoll))
    return PreservedAnalyses::all();
  if (const StringRef Reason = whySkip(F, *C, Optimizing); !Reason.empty()) {
    remarkOnSkipped(F, Reason, FAM);
    return PreservedAnalyses::all();
  }

  prepare(F, FAM);
  FastPathPlan Plan = planFastPaths(F, *C, FAM);
  remarkOnPlan(F, Plan, FAM);
  if (Plan.Strips.empty() && Plan.Regions.empty())
    return PreservedAnalyses::none();

  LoopInfo &Loops = FAM.getResult<LoopAnalysis>(F);
  const SmallVector<Instruction *> Originals(
      map_range(Plan.Unrolled, requestUnrolling));
  for (const Strip &S : Plan.Strips)
    stripMine(S, Loops);
  for (Region &R : Plan.Regions)
    versionRegion(std::move(R), Loops);
  for_each(Originals, withdrawUnrolling);
  FAM.invalidate(F, PreservedAnalyses::none());
  CleanUp.run(F, FAM);
  // The user would be warned of a request that is left unmet.
  for (BasicBlock &BB : F)
    withdrawUnrolling(BB.getTerminator());
  return PreservedAnalyses::none();
}
