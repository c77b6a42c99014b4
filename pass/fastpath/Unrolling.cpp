#include "fastpath/Unrolling.h"

#include "Config.h"
#include "Passes.h"
#include "fastpath/TickBounds.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral UnrollFully = "llvm.loop.unroll.full";
static constexpr StringLiteral DoNotUnroll = "llvm.loop.unroll.disable";
static constexpr StringLiteral NoRemainder = "llvm.loop.unroll.runtime.disable";
/// Marks a hint as the pass's own, and not a user's pragma.
static constexpr StringLiteral OwnHint = "drts.unroll";
static constexpr StringLiteral Unsteered = "drts-unsteered";

static MDNode *hintsOf(const Instruction &Branch) {
  return Branch.getMetadata(LLVMContext::MD_loop);
}

static void changeHints(Instruction &Branch, ArrayRef<StringRef> Removed,
                        ArrayRef<StringRef> Added, MDNode *More = nullptr) {
  LLVMContext &Ctx = Branch.getContext();
  SmallVector<MDNode *, 2> Hints;
  for (const StringRef Name : Added)
    Hints.push_back(MDNode::get(Ctx, MDString::get(Ctx, Name)));
  if (More)
    Hints.push_back(More);
  Branch.setMetadata(
      LLVMContext::MD_loop,
      makePostTransformationMetadata(Ctx, hintsOf(Branch), Removed, Hints));
}

void drts::requestUnrolling(Instruction &BackEdge) {
  changeHints(BackEdge, {}, {UnrollFully, OwnHint});
}

void drts::keepRolled(Instruction &BackEdge) {
  changeHints(BackEdge, {}, {DoNotUnroll, OwnHint});
}

void drts::withdrawHints(Instruction &Branch) {
  if (findOptionMDForLoopID(hintsOf(Branch), OwnHint))
    changeHints(Branch, {UnrollFully, DoNotUnroll, OwnHint}, {});
}

void drts::forbidRemainder(Instruction &BackEdge) {
  if (!findOptionMDForLoopID(hintsOf(BackEdge), "llvm.loop.unroll.enable") &&
      !findOptionMDForLoopID(hintsOf(BackEdge), "llvm.loop.unroll.count"))
    changeHints(BackEdge, {}, {NoRemainder});
}

bool drts::hasNoRemainder(const Loop &L) {
  return getBooleanLoopAttribute(&L, NoRemainder);
}

void drts::keepSmall(Instruction &BackEdge) {
  LLVMContext &Ctx = BackEdge.getContext();
  Metadata *One =
      ConstantAsMetadata::get(ConstantInt::get(Type::getInt32Ty(Ctx), 1));
  changeHints(
      BackEdge, {"llvm.loop.unroll.", "llvm.loop.interleave."}, {DoNotUnroll},
      MDNode::get(Ctx,
                  {MDString::get(Ctx, "llvm.loop.interleave.count"), One}));
}

void drts::stopSteering(Function &F) { F.addFnAttr(Unsteered); }

/// A local array can live in registers only if every copy of the loop is
/// unrolled.
static bool indexesLocal(const Loop &L) {
  constexpr uint64_t MaxBytes = 256;
  return any_of(L.blocks(), [&](const BasicBlock *BB) {
    return any_of(*BB, [&](const Instruction &I) {
      const Value *Address = getLoadStorePointerOperand(&I);
      if (!Address || L.isLoopInvariant(Address))
        return false;
      SmallVector<const Value *, 2> Objects;
      getUnderlyingObjects(Address, Objects);
      const auto *Slot = dyn_cast<AllocaInst>(Objects.front());
      const std::optional<TypeSize> Bytes =
          Slot ? Slot->getAllocationSize(I.getDataLayout()) : std::nullopt;
      return Bytes && Bytes->getKnownMinValue() <= MaxBytes;
    });
  });
}

PreservedAnalyses SteerUnrollingPass::run(Loop &L, LoopAnalysisManager &,
                                          LoopStandardAnalysisResults &AR,
                                          LPMUpdater &) {
  // With fewer, the loop around it is likely to be vectorized once it is
  // unrolled.
  constexpr unsigned MinRolledTrips = 5;
  // The unroller's own limit at -O2, plus the counting that unrolling saves.
  constexpr unsigned MaxUnrolledSize = 200;
  const Function &F = *L.getHeader()->getParent();
  const Config *C = getConfig(F.getContext());
  if (!C || !C->FastPaths || F.hasOptSize() || F.hasFnAttribute(Unsteered) ||
      !L.getLoopLatch())
    return PreservedAnalyses::all();
  Instruction &BackEdge = *L.getLoopLatch()->getTerminator();
  withdrawHints(BackEdge);
  const unsigned Trips = AR.SE.getSmallConstantTripCount(&L);
  if (Trips == 0 || hasUnrollTransformation(&L) != TM_Unspecified)
    return PreservedAnalyses::all();

  uint64_t Size = 0;
  bool HasObstacle = false;
  for (const BasicBlock *BB : L.blocks()) {
    Size += sizeOf(*BB);
    HasObstacle |= any_of(*BB, isObstacle);
  }
  if (indexesLocal(L)) {
    if (L.isInnermost() && Trips * Size <= MaxUnrolledSize)
      requestUnrolling(BackEdge);
  } else if (Trips >= MinRolledTrips && !HasObstacle) {
    keepRolled(BackEdge);
  }
  return PreservedAnalyses::all();
}
