#include "CostModel.h"

#include "Library.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/GlobalIFunc.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace drts;

bool drts::replacesLibraryLeaf(const Function &F) {
  if (F.isDeclarationForLinker())
    return false;
  const std::optional<LibraryFunction> Known = findLibraryFunction(F);
  return Known && Known->IsLeaf;
}

bool drts::isCounted(const Function &F) {
  // A resolver runs while the program is being loaded, before there is a task.
  const bool IsResolver = any_of(F.users(), IsaPred<GlobalIFunc>);
  return !F.isDeclaration() && !F.hasFnAttribute(Attribute::Naked) &&
         !IsResolver && !replacesLibraryLeaf(F);
}

static bool isOneOfManyCopies(const Function &F) {
  return F.hasLinkOnceODRLinkage() || F.hasWeakODRLinkage() ||
         F.hasAvailableExternallyLinkage();
}

const Function *CostModel::countedCallee(const CallBase &Call) const {
  const Function *Callee = getCallee(Call);
  if (!Callee || !isCounted(*Callee) || Callee->isInterposable())
    return nullptr;
  if (C.Counter == abi::Counter::kOptimized || Callee->hasLocalLinkage() ||
      isOneOfManyCopies(*Callee))
    return Callee;
  // All copies of an inline function must count alike, whether or not the file
  // that holds the copy also defines the callee.
  return isOneOfManyCopies(*Call.getFunction()) ? nullptr : Callee;
}

/// The front end keeps every variable in a stack slot, and the optimizer keeps
/// most of them in registers.
bool CostModel::isFreeAccess(const Value *Address) const {
  if (C.Counter != abi::Counter::kPortable)
    return false;
  const Value *Object = getUnderlyingObject(Address, /*MaxLookup=*/0);
  const auto *Arg = dyn_cast<Argument>(Object);
  return isa<AllocaInst>(Object) ||
         (Arg && (Arg->hasByValAttr() || Arg->hasStructRetAttr()));
}

Cost CostModel::of(const Instruction &I) const {
  if (I.isAtomic())
    return {weight(Weight::kAtomic)};
  switch (I.getOpcode()) {
  case Instruction::Load:
  case Instruction::Store:
    if (isFreeAccess(getLoadStorePointerOperand(&I)))
      return {};
    return {weight(isa<LoadInst>(I) ? Weight::kLoad : Weight::kStore)};
  case Instruction::Mul:
    return {weight(Weight::kMultiply)};
  case Instruction::SDiv:
  case Instruction::UDiv:
  case Instruction::SRem:
  case Instruction::URem:
    // Division by a constant becomes a multiplication or a shift.
    return {weight(isa<Constant>(I.getOperand(1)) ? Weight::kMultiply
                                                  : Weight::kDivide)};
  case Instruction::FDiv:
    return {weight(Weight::kFloatDivide)};
  case Instruction::FRem:
    return {weight(Weight::kPower)};
  case Instruction::FAdd:
  case Instruction::FSub:
  case Instruction::FMul:
  case Instruction::FNeg:
  case Instruction::FCmp:
  case Instruction::FPExt:
  case Instruction::FPTrunc:
  case Instruction::FPToSI:
  case Instruction::FPToUI:
  case Instruction::SIToFP:
  case Instruction::UIToFP:
    return {weight(Weight::kFloat)};
  case Instruction::Br:
    return {cast<BranchInst>(I).isConditional() ? weight(Weight::kBranch) : 0};
  case Instruction::Switch:
  case Instruction::IndirectBr:
    return {weight(Weight::kBranch)};
  case Instruction::Call:
  case Instruction::CallBr:
  case Instruction::Invoke:
    return ofCall(cast<CallBase>(I));
  case Instruction::ICmp:
  case Instruction::Select:
  case Instruction::ShuffleVector:
    return {weight(Weight::kInteger)};
  default:
    // Casts, address arithmetic, phis and returns are free. With nothing to
    // charge after it, a tail call stays one.
    return {I.isBinaryOp() ? weight(Weight::kInteger) : 0};
  }
}

Cost CostModel::ofCall(const CallBase &Call) const {
  if (Call.isInlineAsm())
    return {weight(Weight::kAssembly)};
  const Function *Callee = getCallee(Call);
  if (!Callee || countedCallee(Call) || isModelledCall(Callee->getName()))
    return {weight(Weight::kCall)};

  const std::optional<LibraryFunction> Known = findLibraryFunction(*Callee);
  if (!Known)
    return {Callee->isIntrinsic()
                ? ofIntrinsic(Call)
                : weight(Weight::kCall) + weight(Weight::kLibrary)};
  // The table's charge includes the call, so a function and its intrinsic
  // agree.
  if (!Known->SizeArg || *Known->SizeArg >= Call.arg_size())
    return {weight(Known->Cost)};
  Value *Size = Call.getArgOperand(*Known->SizeArg);
  const auto *Fixed = dyn_cast<ConstantInt>(Size);
  if (!Fixed)
    return {weight(Weight::kCall), Size};
  constexpr uint64_t Largest = uint64_t{1} << 40;
  return {
      static_cast<int64_t>(divideCeil(Fixed->getLimitedValue(Largest), 32)) *
      weight(Known->Cost)};
}

int64_t CostModel::ofIntrinsic(const CallBase &Call) const {
  const auto *Intr = dyn_cast<IntrinsicInst>(&Call);
  if (Intr && Intr->isAssumeLikeIntrinsic())
    return 0;
  switch (Call.getIntrinsicID()) {
  case Intrinsic::expect:
  case Intrinsic::expect_with_probability:
  case Intrinsic::is_constant:
  case Intrinsic::launder_invariant_group:
  case Intrinsic::strip_invariant_group:
  case Intrinsic::stackrestore:
  case Intrinsic::stacksave:
  case Intrinsic::threadlocal_address:
    return 0;
  case Intrinsic::smul_with_overflow:
  case Intrinsic::umul_with_overflow:
    return weight(Weight::kMultiply);
  default:
    return weight(Call.getType()->isFPOrFPVectorTy() ? Weight::kFloat
                                                     : Weight::kInteger);
  }
}
