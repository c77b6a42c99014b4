#include "Firmware.h"
#include "Markers.h"
#include "Passes.h"
#include "count/AsideCalls.h"
#include "count/CallSites.h"
#include "count/IgnoredFunctions.h"
#include "count/LandingPads.h"
#include "count/LibcLocks.h"
#include "count/OptimizerHazards.h"
#include "count/PollPlacement.h"
#include "count/SleepUntil.h"
#include "count/TallyCopies.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral InstrumentedFlag = "drts.instrumented";

bool drts::isInstrumented(const Module &M) {
  return M.getModuleFlag(InstrumentedFlag) != nullptr;
}

/// \p Size in units of 32 bytes, rounded up.
static Value *emitChunks(IRBuilderBase &B, Value *Size) {
  if (Size->getType()->isIntegerTy(32) &&
      isFirmware(*B.GetInsertBlock()->getModule())) {
    // Halved first, the sum needs no second register.
    Value *Half = B.CreateNUWSub(Size, B.CreateLShr(Size, 1));
    return B.CreateZExt(B.CreateLShr(B.CreateNUWAdd(Half, B.getInt32(15)), 4),
                        B.getInt64Ty());
  }
  Value *Bytes = B.CreateZExtOrTrunc(Size, B.getInt64Ty());
  return B.CreateLShr(B.CreateAdd(Bytes, B.getInt64(31)), 5);
}

/// \p Each, or if there is a \p Size, that for each 32 bytes of it.
static Value *emitAmount(IRBuilderBase &B, int64_t Each, Value *Size) {
  if (!Size)
    return B.getInt64(Each);
  return B.CreateMul(emitChunks(B, Size), B.getInt64(Each));
}

static Constant *getSite(const Poll &P, SiteTable &Sites) {
  if (P.Access)
    return Sites.get(*P.Anchor, P.Access->Address, P.Access->Direction);
  return Sites.getNamed(*P.Anchor, P.Callee);
}

static void applyPlan(const Plan &Steps, SiteTable &Sites) {
  // Sites and locations are looked up before any marker is inserted, since they
  // are taken from neighbouring instructions.
  SmallVector<std::pair<DebugLoc, Constant *>> Places;
  for (const Step &S : Steps) {
    const auto *P = std::get_if<Poll>(&S.Action);
    Places.emplace_back(getLocationNear(*S.Before),
                        P ? getSite(*P, Sites) : nullptr);
  }
  for (const auto &[S, Place] : zip(Steps, Places)) {
    IRBuilder<> B(S.Before);
    B.SetCurrentDebugLocation(Place.first);
    if (const auto *Price = std::get_if<Charge>(&S.Action))
      emitCharge(B, emitAmount(B, Price->Ticks, Price->Size));
    else if (const auto *Sum = std::get_if<Tally>(&S.Action))
      emitTally(B, Sum->Place, emitAmount(B, Sum->Work, Sum->Size), Sum->Count);
    else if (const auto &Access = std::get<Poll>(S.Action).Access)
      emitPollAccess(B, Place.second, Access->Address, Access->Size);
    else
      emitPoll(B, Place.second);
  }
}

static MapVector<Function *, Plan> planAllButIgnored(Module &M, const Config &C,
                                                     PricedModule &Priced) {
  const IgnoredAsLibrary Scope(M);
  return planModule(M, C, Priced);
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
  PricedModule Priced;
  for (const auto &[F, Steps] : planAllButIgnored(M, *C, Priced)) {
    applyPlan(Steps, Sites);
    if (C->Counter == abi::Counter::kPortable)
      skipUnmatchedPads(*F);
  }
  if (isFirmware(M))
    return PreservedAnalyses::none();
  markLibcLocks(M, Sites);
  markCallSites(M, *C, Sites);
  markSleepUntil(M);
  if (C->PriceFile) {
    markAsideCalls(Priced.Aside, *C->PriceFile, Sites);
    if (C->PriceFile->tallies)
      addTallyCopies(M, Priced);
  }
  return PreservedAnalyses::none();
}
