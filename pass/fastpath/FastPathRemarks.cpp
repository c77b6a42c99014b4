#include "fastpath/FastPathRemarks.h"

#include "Library.h"
#include "Markers.h"
#include "llvm/Analysis/OptimizationRemarkEmitter.h"
#include "llvm/Demangle/Demangle.h"

using namespace llvm;
using namespace drts;

static constexpr const char *PassName = "drts";

static std::string describeObstacle(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  if (!Call)
    return isa<AllocaInst>(I) ? "it allocates on the stack"
           : I.isEHPad()      ? "it handles an exception"
                              : "it has a computed jump";
  if (Call->isInlineAsm())
    return "it has assembly that may jump or call";
  const Function *Callee = Call->getCalledFunction();
  if (!Callee)
    return "it calls through a pointer";
  StringRef Name = Callee->getName();
  Name.consume_back(OwnSuffix);
  return "it calls '" + demangle(Name) + "', which is not inlined";
}

static std::string describe(const RefusedLoop &Refused) {
  switch (Refused.Why) {
  case Refusal::Cold:
    return "it is unlikely to run";
  case Refusal::Brief:
    return "it runs once, and not for long";
  case Refusal::Irregular:
    return "a computed jump enters or leaves it";
  case Refusal::Obstacle:
    return describeObstacle(*Refused.Culprit);
  case Refusal::UnknownCharge:
    return "it copies, fills or compares a number of bytes that has no bound";
  case Refusal::InnerLoop:
    return "the length of an inner loop is not known in advance";
  case Refusal::LongIteration:
    return "an iteration may take too many ticks";
  case Refusal::SeveralExits:
    return "it has several exits, so a copy would not pay";
  case Refusal::TooLarge:
    return "a copy would save too few polls for its size";
  case Refusal::NoCount:
    return "the number of iterations is not known when it starts";
  case Refusal::StoreToBound:
    return "a store in it might change its bound, which is in memory; if none "
           "does, copy the bound to a local variable before the loop";
  }
  llvm_unreachable("every refusal is described");
}

static void remarkMissed(OptimizationRemarkEmitter &ORE, const Loop &L,
                         StringRef Reason) {
  ORE.emit(OptimizationRemarkMissed(PassName, "Polled", L.getStartLoc(),
                                    L.getHeader())
           << "loop has no fast path: " << ore::NV("Reason", Reason));
}

static void remarkCovered(OptimizationRemarkEmitter &ORE, const Loop &L) {
  ORE.emit(
      OptimizationRemark(PassName, "Covered", L.getStartLoc(), L.getHeader())
      << "loop has a fast path: one test of the budget covers all of it");
}

/// A loop that has been unrolled is known only by its polls.
static void remarkOnRegion(OptimizationRemarkEmitter &ORE, const Region &R,
                           const LoopInfo &Loops) {
  const Loop *Level = Loops.getLoopFor(R.Blocks.front());
  SmallVector<const Instruction *> Polls;
  for (const BasicBlock *BB : R.Blocks) {
    if (Loops.getLoopFor(BB) == Level)
      append_range(Polls, make_pointer_range(make_filter_range(*BB, isPoll)));
    else if (Loops.isLoopHeader(BB))
      remarkCovered(ORE, *Loops.getLoopFor(BB));
  }
  if (Polls.size() > 1)
    ORE.emit(OptimizationRemark(PassName, "Region", Polls.front())
             << "code has a fast path: one test of the budget covers "
             << ore::NV("Polls", Polls.size()) << " polls");
}

void drts::remarkOnPlan(Function &F, const FastPathPlan &Plan,
                        FunctionAnalysisManager &FAM) {
  if (!OptimizationRemarkEmitter::allowExtraAnalysis(F, PassName))
    return;
  auto &ORE = FAM.getResult<OptimizationRemarkEmitterAnalysis>(F);
  for (const Strip &S : Plan.Strips) {
    if (S.IsFallback)
      continue;
    ORE.emit(OptimizationRemark(PassName, "Strips", S.L->getStartLoc(),
                                S.L->getHeader())
             << "loop has a fast path: it runs without polls for as long as "
                "the budget lasts");
    const SmallVector<Loop *, 4> Nest = S.L->getLoopsInPreorder();
    for (const Loop *Inner : drop_begin(Nest))
      remarkCovered(ORE, *Inner);
  }
  for (const Region &R : Plan.Regions)
    remarkOnRegion(ORE, R, FAM.getResult<LoopAnalysis>(F));
  for (const RefusedLoop &Refused : Plan.Refused)
    remarkMissed(ORE, *Refused.L, describe(Refused));
}

void drts::remarkOnSkipped(Function &F, StringRef Reason,
                           FunctionAnalysisManager &FAM) {
  if (!OptimizationRemarkEmitter::allowExtraAnalysis(F, PassName))
    return;
  auto &ORE = FAM.getResult<OptimizationRemarkEmitterAnalysis>(F);
  for (const Loop *L : FAM.getResult<LoopAnalysis>(F).getLoopsInPreorder())
    remarkMissed(ORE, *L, Reason);
}
