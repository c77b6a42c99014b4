#include "Markers.h"
#include "Passes.h"
#include "count/CallSites.h"
#include "count/IgnoredFunctions.h"
#include "count/LibcLocks.h"
#include "count/OptimizerHazards.h"
#include "count/PollPlacement.h"
#include "count/SleepUntil.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral InstrumentedFlag = "drts.instrumented";

bool drts::isInstrumented(const Module &M) {
  return M.getModuleFlag(InstrumentedFlag) != nullptr;
}

static void applyCost(IRBuilderBase &B, const Cost &Price, const Config &C) {
  if (!Price.Size) {
    emitCharge(B, B.getInt64(Price.Ticks));
    return;
  }
  Value *Bytes = B.CreateZExtOrTrunc(Price.Size, B.getInt64Ty());
  Value *Chunks = B.CreateLShr(B.CreateAdd(Bytes, B.getInt64(31)), 5);
  emitCharge(B, B.CreateMul(Chunks, B.getInt64(C.Costs[Weight::kBytes])));
}

static void applyPlan(const Plan &Steps, const Config &C, SiteTable &Sites) {
  // Sites and locations are looked up before any marker is inserted, since they
  // are taken from neighbouring instructions.
  SmallVector<std::pair<DebugLoc, Constant *>> Places;
  for (const Step &S : Steps) {
    Constant *Site = nullptr;
    if (const auto *P = std::get_if<Poll>(&S.Action))
      Site = P->Access ? Sites.get(*P->Anchor, P->Access->Address,
                                   P->Access->Direction)
                       : Sites.get(*P->Anchor);
    Places.emplace_back(getLocationNear(*S.Before), Site);
  }
  for (const auto &[S, Place] : zip(Steps, Places)) {
    IRBuilder<> B(S.Before);
    B.SetCurrentDebugLocation(Place.first);
    if (const auto *Price = std::get_if<Cost>(&S.Action))
      applyCost(B, *Price, C);
    else if (const auto &Access = std::get<Poll>(S.Action).Access)
      emitPollAccess(B, Place.second, Access->Address, Access->Size);
    else
      emitPoll(B, Place.second);
  }
}

static MapVector<Function *, Plan> planAllButIgnored(Module &M,
                                                     const Config &C) {
  const IgnoredAsLibrary Scope(M);
  return planModule(M, C);
}

PreservedAnalyses InstrumentPass::run(Module &M, ModuleAnalysisManager &) {
  const Config *C = getConfig(M.getContext());
  if (!C || isInstrumented(M))
    return PreservedAnalyses::all();
  M.addModuleFlag(Module::Max, InstrumentedFlag, 1);

  if (C->Counter == abi::Counter::kPortable)
    disarmOptimizer(M);
  for (Function &F : M) {
    if (replacesLibraryLeaf(F)) {
      // If it were inlined, the functions that it calls would run with the
      // counter on.
      F.removeFnAttr(Attribute::AlwaysInline);
      F.addFnAttr(Attribute::NoInline);
    }
  }

  SiteTable Sites(M);
  for (const auto &[F, Steps] : planAllButIgnored(M, *C))
    applyPlan(Steps, *C, Sites);
  markLibcLocks(M, Sites);
  markCallSites(M, Sites);
  markSleepUntil(M);
  return PreservedAnalyses::none();
}
