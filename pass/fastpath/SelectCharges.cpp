// A charge on one side of a branch keeps the optimizer from turning the branch
// into a select. Where it otherwise would, this selects the charge too.
#include "Config.h"
#include "Markers.h"
#include "Passes.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/ProfDataUtils.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;
using namespace drts;

// SimplifyCFG's own limits for the same transformation.
static constexpr int MaxSpeculatedCost = 4 * TargetTransformInfo::TCC_Basic;
static constexpr int MaxPhis = 3;

static bool isCharge(const Value *V) {
  const auto *I = dyn_cast<Instruction>(V);
  return I && getMarker(*I) == Marker::Charge;
}

/// Whether \p V is there only to say how many ticks to charge.
static bool isTicks(const Value *V) {
  return isa<SelectInst, ZExtInst, BinaryOperator>(V) && V->hasOneUse() &&
         (isCharge(V->user_back()) ||
          (!isa<BinaryOperator>(V) && isTicks(V->user_back())));
}

/// Invalid if the arm's code cannot run when it is not chosen.
static InstructionCost costOf(const BasicBlock &Arm, const Config &C,
                              const TargetTransformInfo &TTI) {
  InstructionCost Cost = 0;
  for (const Instruction &I : drop_end(Arm)) {
    if (isCharge(&I) || I.isDebugOrPseudoInst())
      continue;
    // A speculated load would be an access with no poll before it.
    if ((I.mayReadOrWriteMemory() && C.Preempt == abi::Preempt::kAccess) ||
        !isSafeToSpeculativelyExecute(&I))
      return InstructionCost::getInvalid();
    if (!isTicks(&I))
      Cost +=
          TTI.getInstructionCost(&I, TargetTransformInfo::TCK_SizeAndLatency);
  }
  return Cost;
}

/// Moves the arm's code to the builder's place, and returns its ticks.
static Value *hoist(BasicBlock &Arm, IRBuilderBase &B) {
  SmallVector<Value *, 2> Charges;
  for (Instruction &I : make_early_inc_range(Arm)) {
    if (isCharge(&I)) {
      Charges.push_back(I.getOperand(0));
      I.eraseFromParent();
    }
  }
  hoistAllInstructionsInto(B.GetInsertBlock(), &*B.GetInsertPoint(), &Arm);
  Value *Ticks = B.getInt64(0);
  for (Value *Charge : Charges)
    Ticks = Ticks == B.getInt64(0) ? Charge : B.CreateAdd(Charge, Ticks);
  return Ticks;
}

/// The block that \p Arm leads to, if it is only reached by one branch.
static BasicBlock *findEndOfArm(BasicBlock *Arm) {
  return Arm->getSinglePredecessor() && isa<BranchInst>(Arm->getTerminator()) &&
                 !isa<PHINode>(Arm->front())
             ? Arm->getSingleSuccessor()
             : nullptr;
}

static bool selectCharges(BasicBlock &Head, const Config &C,
                          const TargetTransformInfo &TTI) {
  auto *Branch = dyn_cast<BranchInst>(Head.getTerminator());
  // A branch with weights is probably predictable, and better left as a branch.
  if (!Branch || Branch->isUnconditional() || hasBranchWeightMD(*Branch))
    return false;
  BasicBlock *IfTrue = Branch->getSuccessor(0);
  BasicBlock *IfFalse = Branch->getSuccessor(1);
  BasicBlock *End = findEndOfArm(IfTrue);
  if (End == IfFalse)
    IfFalse = &Head;
  else if (findEndOfArm(IfFalse) == IfTrue)
    End = std::exchange(IfTrue, &Head);
  else if (!End || End != findEndOfArm(IfFalse) || !End->hasNPredecessors(2))
    return false;
  BasicBlock &Join = *End;
  const auto Differs = [&](const PHINode &Phi) {
    return Phi.getIncomingValueForBlock(IfTrue) !=
           Phi.getIncomingValueForBlock(IfFalse);
  };
  // If other paths join there too, SimplifyCFG takes only the smallest arms.
  const bool IsAlone = Join.hasNPredecessors(2);
  if (&Join == &Head ||
      count_if(Join.phis(), Differs) > (IsAlone ? MaxPhis : 1))
    return false;

  // If the comparison had a second use, the x86 back end would turn these
  // selects back into a branch.
  if (isa<FCmpInst>(Branch->getCondition()) &&
      all_of(Join.phis(), [](const PHINode &Phi) {
        return Phi.getType()->isFloatingPointTy();
      }))
    return false;

  InstructionCost Cost = 0;
  bool HasCharge = false;
  for (const BasicBlock *Arm : {IfTrue, IfFalse}) {
    if (Arm == Branch->getParent())
      continue;
    if (Arm->hasAddressTaken())
      return false;
    Cost += costOf(*Arm, C, TTI);
    HasCharge |= any_of(make_pointer_range(*Arm), isCharge);
  }
  if (!HasCharge || !Cost.isValid() || Cost > (IsAlone ? MaxSpeculatedCost : 1))
    return false;

  IRBuilder<> B(Branch);
  const auto TicksOf = [&](BasicBlock *Arm) {
    return Arm == Branch->getParent() ? B.getInt64(0) : hoist(*Arm, B);
  };
  Value *TicksIfTrue = TicksOf(IfTrue);
  Value *TicksIfFalse = TicksOf(IfFalse);
  emitCharge(B, TicksIfTrue == TicksIfFalse
                    ? TicksIfTrue
                    : B.CreateSelect(Branch->getCondition(), TicksIfTrue,
                                     TicksIfFalse, "ticks"));
  return true;
}

PreservedAnalyses SelectChargesPass::run(Function &F,
                                         FunctionAnalysisManager &FAM) {
  const Config *C = getConfig(F.getContext());
  if (!C || !C->FastPaths)
    return PreservedAnalyses::all();
  const TargetTransformInfo &TTI = FAM.getResult<TargetIRAnalysis>(F);
  bool Changed = false;
  for (BasicBlock &BB : F)
    Changed |= selectCharges(BB, *C, TTI);
  if (!Changed)
    return PreservedAnalyses::all();
  PreservedAnalyses PA;
  PA.preserveSet<CFGAnalyses>();
  return PA;
}
