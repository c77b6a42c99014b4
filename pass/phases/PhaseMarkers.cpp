#include "Config.h"
#include "Emit.h"
#include "Markers.h"
#include "Passes.h"
#include "Sites.h"
#include "phases/MissingTargets.h"
#include "phases/PhasePlacement.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

static void insertPlainMarkers(const MarkerMatch &Match) {
  for (Function *F : Match.Functions) {
    if (!isCounted(*F))
      continue;
    Instruction &Before =
        Match.Marker->function.empty()
            ? *findFirstAtLine(*F, Match.Line)
            : *F->getEntryBlock().getFirstNonPHIOrDbgOrAlloca();
    IRBuilder<> B(&Before);
    B.SetCurrentDebugLocation(getLocationNear(Before));
    emitHook(B, abi::kPhase,
             B.CreateGlobalString(Match.Marker->phase.view(), "drts.phase"));
  }
}

/// A weak variable, of which the linker keeps one for the whole program.
static GlobalVariable *getCommon(Module &M, const std::string &Name,
                                 Constant *Initial, bool IsConstant) {
  if (GlobalVariable *Var = M.getNamedGlobal(Name))
    return Var;
  auto *Var = new GlobalVariable(M, Initial->getType(), IsConstant,
                                 GlobalValue::WeakAnyLinkage, Initial, Name);
  Var->setComdat(M.getOrInsertComdat(Name));
  return Var;
}

/// Each phase's name has one address in the program, so markers compare phases
/// by pointer.
static Constant *getPhaseName(Module &M, StringRef Phase) {
  return getCommon(M, "__drts_phase_" + toHex(Phase),
                   ConstantDataArray::getString(M.getContext(), Phase), true);
}

/// The address of a thread-local variable with the phase that the last placed
/// marker set. The variable is null at first, and after any other marker.
static Value *emitLastPhase(IRBuilderBase &B) {
  GlobalVariable *Var =
      getCommon(*B.GetInsertBlock()->getModule(), "__drts_last_phase",
                ConstantPointerNull::get(B.getPtrTy()), false);
  Var->setThreadLocalMode(GlobalValue::InitialExecTLSModel);
  return B.CreateThreadLocalAddress(Var);
}

static Instruction *loadLastPhase(Instruction &Before) {
  IRBuilder<> B(&Before);
  return hideFromSanitizers(B.CreateLoad(B.getPtrTy(), emitLastPhase(B)));
}

/// Costs a load and a branch unless the phase is another.
static void insertGuardedMarker(Instruction &Before, Value *Name) {
  const DebugLoc Loc = getLocationNear(Before);
  Value *Last = loadLastPhase(Before);
  IRBuilder<> B(&Before);
  B.SetInsertPoint(SplitBlockAndInsertIfThen(
      B.CreateICmpNE(Last, Name), Before.getIterator(), /*Unreachable=*/false,
      MDBuilder(B.getContext()).createUnlikelyBranchWeights()));
  B.SetCurrentDebugLocation(Loc);
  hideFromSanitizers(B.CreateStore(Name, emitLastPhase(B)));
  emitHook(B, abi::kPhase, Name);
}

static void forgetAtOtherMarkers(Module &M) {
  Function *Marker = M.getFunction(abi::kPhase);
  if (!Marker)
    return;
  for (User *U : Marker->users()) {
    if (auto *Call = dyn_cast<CallBase>(U)) {
      IRBuilder<> B(Call);
      hideFromSanitizers(B.CreateStore(ConstantPointerNull::get(B.getPtrTy()),
                                       emitLastPhase(B)));
    }
  }
}

static void applyChanges(Module &M, ArrayRef<PhaseChange> Changes) {
  SmallVector<Instruction *> Saved;
  for (const PhaseChange &Change : Changes)
    Saved.push_back(Change.Ends.empty() ? nullptr
                                        : loadLastPhase(*Change.Start));
  // Each insertion goes just before its instruction, and so after earlier
  // insertions there. Where several share a place, the order must be: inner
  // phases end, outer ones end, and then the next change saves the current
  // phase and begins its own.
  for (const auto &[Change, Last] : reverse(zip(Changes, Saved)))
    for (Instruction *End : Change.Ends)
      insertGuardedMarker(*End, Last);
  for (const auto &[Change, Last] : zip(Changes, Saved)) {
    if (Last)
      Last->moveBefore(*Change.Start->getParent(), Change.Start->getIterator());
    if (!Change.Phase.empty())
      insertGuardedMarker(*Change.Before, getPhaseName(M, Change.Phase));
  }
}

PreservedAnalyses PhaseMarkersPass::run(Module &M, ModuleAnalysisManager &) {
  const Config *C = getConfig(M.getContext());
  if (!C || C->Phases.empty() || isInstrumented(M))
    return PreservedAnalyses::all();

  const std::vector<MarkerMatch> Matches = matchMarkers(M, C->Phases);
  reportMissingTargets(M, Matches);

  const auto IsPlain = [](const MarkerMatch &Match) {
    return Match.Marker->place == Place::kHere;
  };
  for_each(make_filter_range(Matches, IsPlain), insertPlainMarkers);
  if (!all_of(Matches, IsPlain)) {
    forgetAtOtherMarkers(M);
    applyChanges(M, placePhases(M, CostModel(*C), Matches));
  }
  return PreservedAnalyses::none();
}
