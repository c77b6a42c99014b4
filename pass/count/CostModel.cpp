#include "count/CostModel.h"

#include "Firmware.h"
#include "Library.h"
#include "llvm/IR/GlobalIFunc.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace drts;

bool drts::replacesLibraryLeaf(const Function &F) {
  if (F.isDeclarationForLinker() || isLibcWrapper(F))
    return false;
  // The code generator calls these, with the budget in a register.
  if (F.getName().starts_with("__aeabi_") && isFirmware(*F.getParent()))
    return true;
  const std::optional<LibraryFunction> Known = findLibraryFunction(F);
  return Known && Known->IsLeaf;
}

bool drts::isCounted(const Function &F) {
  // A resolver runs while the program is being loaded, before there is a task.
  const bool IsResolver =
      any_of(F.getParent()->ifuncs(), [&](const GlobalIFunc &Resolved) {
        return Resolved.getResolver() == &F;
      });
  return !F.isDeclaration() && !F.hasFnAttribute(Attribute::Naked) &&
         !F.hasFnAttribute(UncountedAttribute) && !IsResolver &&
         !isLibcWrapper(F) && !replacesLibraryLeaf(F);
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
  // with the copy also defines the callee.
  return isOneOfManyCopies(*Call.getFunction()) ? nullptr : Callee;
}

Cost CostModel::of(const Instruction &I, const SourceView &View) const {
  if (View.isArtifact(I))
    return {};
  if (I.isAtomic())
    return {weight(Weight::kAtomic)};
  switch (I.getOpcode()) {
  case Instruction::Load:
  case Instruction::Store:
    // The optimizer will keep most locals in registers.
    if (View.isLocal(getLoadStorePointerOperand(&I)))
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
    return ofCall(cast<CallBase>(I), View);
  case Instruction::Select:
  case Instruction::ShuffleVector:
    return {weight(Weight::kInteger)};
  default:
    // Casts, address arithmetic and phis are free. An integer comparison is
    // part of the branch that uses it, and a return part of the call: with
    // nothing to charge after it, a tail call stays one.
    return {I.isBinaryOp() ? weight(Weight::kInteger) : 0};
  }
}

/// Libraries use empty asm statements as comments and compiler barriers, on
/// some targets only, so those must cost nothing.
static bool hasNoInstruction(const InlineAsm &Asm) {
  const StringRef Text = StringRef(Asm.getAsmString()).trim();
  return Text.empty() || (Text.starts_with("#") && !Text.contains('\n'));
}

Cost CostModel::ofCall(const CallBase &Call, const SourceView &View) const {
  if (const auto *Asm = dyn_cast<InlineAsm>(Call.getCalledOperand()))
    return {hasNoInstruction(*Asm) ? 0 : weight(Weight::kAssembly)};
  const Function *Callee = getCallee(Call);
  if (!Callee || countedCallee(Call))
    return {weight(Weight::kCall)};

  const std::optional<LibraryFunction> Known = findLibraryFunction(*Callee);
  if (!Known && isModelledCall(getLibraryName(*Callee)))
    return {weight(Weight::kCall)};
  if (!Known)
    return {Callee->isIntrinsic()
                ? ofIntrinsic(Call)
                : weight(Weight::kCall) + weight(Weight::kLibrary)};
  // The table's charge includes the call, so a function and its intrinsic
  // agree.
  Value *Size = Known->getSize(Call);
  if (!Size)
    return {weight(Known->Cost) + (Known->Extra ? weight(*Known->Extra) : 0)};
  const auto *Fixed = dyn_cast<ConstantInt>(Size);
  if (!Fixed)
    return {weight(Weight::kCall), Size};
  constexpr uint64_t Largest = uint64_t{1} << 40;
  return {ofFixedSize(Call, Fixed->getLimitedValue(Largest), View)};
}

int64_t CostModel::ofFixedSize(const CallBase &Call, uint64_t Bytes,
                               const SourceView &View) const {
  if (C.Counter != abi::Counter::kPortable || Bytes > SmallObjectBytes)
    return static_cast<int64_t>(divideCeil(Bytes, 32)) * weight(Weight::kBytes);
  // The front end copies structs this way, and their sizes depend on the
  // target. So a small one is one store and one load, like any other value.
  // Reading an initializer is free, as there may be none on another target.
  int64_t Ticks = 0;
  for (const Use &Arg : Call.args()) {
    const auto *Var = dyn_cast<GlobalVariable>(Arg);
    if (Arg->getType()->isPointerTy() && !View.isLocal(Arg) &&
        !(Var && Var->isConstant()))
      Ticks += weight(Arg.getOperandNo() == 0 ? Weight::kStore : Weight::kLoad);
  }
  return Ticks;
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
  case Intrinsic::vacopy:
  case Intrinsic::vaend:
  case Intrinsic::vastart:
    return 0;
  case Intrinsic::smul_with_overflow:
  case Intrinsic::umul_with_overflow:
    return weight(Weight::kMultiply);
  default:
    return weight(Call.getType()->isFPOrFPVectorTy() ? Weight::kFloat
                                                     : Weight::kInteger);
  }
}
