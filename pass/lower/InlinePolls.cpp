#include "lower/InlinePolls.h"

#include "Emit.h"
#include "Markers.h"
#include "drts/abi/abi.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;
using namespace drts;

bool drts::canInlinePoll(const Instruction &Poll) {
  const Module &M = *Poll.getModule();
  const Triple T(M.getTargetTriple());
  return getMarker(Poll) == Marker::Poll && isa<Constant>(Poll.getOperand(0)) &&
         T.getArch() == Triple::x86_64 && !T.isX32() &&
         M.getCodeModel().value_or(CodeModel::Small) == CodeModel::Small;
}

/// Operand 0 is the budget, and 1 the site.
static std::string getAssembly(const Instruction &Poll, bool InMemory,
                               int32_t Ticks) {
  const bool IsRare = isMarkedRare(Poll);
  std::string Text;
  raw_string_ostream Out(Text);
  if (Ticks != 0 || !IsRare)
    Out << "subq $$" << Ticks << ", $0\n";
  if (!IsRare)
    Out << "jl 2f\n1:\n.subsection 1\n2:\n";

  const std::string Entry =
      std::string(IsRare ? abi::kCheckPrefix : abi::kSpentPrefix) +
      (InMemory ? "memory" : "${0:V}");
  // Lazy binding would overwrite r10 and r11, so a library avoids the PLT.
  if (isForExecutable(*Poll.getModule()))
    Out << "callq " << Entry << "\n";
  else
    Out << "callq *" << Entry << "@GOTPCREL(%rip)\n";
  Out << ".byte 0xa9\n.long ${1:P} - .";
  if (!IsRare)
    Out << "\n.byte 0xe9\n.long 1b - . - 4\n.previous";
  return Text;
}

Value *drts::emitInlinePoll(Instruction &Poll, Value *Budget, int32_t Ticks) {
  IRBuilder<> B(&Poll);
  Type *Int64 = B.getInt64Ty();
  Value *Site = Poll.getOperand(0);
  const auto Args =
      Budget ? std::array{Site, Budget}
             : std::array{emitThreadLocal(B, abi::kBudget, Int64), Site};
  FunctionType *Ty = getTypeOfCall(B, Budget ? Int64 : nullptr, Args);
  // Asking for an aligned stack keeps the function out of the red zone, which
  // the call would overwrite.
  CallInst *Call = B.CreateCall(
      InlineAsm::get(Ty, getAssembly(Poll, !Budget, Ticks),
                     Budget ? "=r,i,0,~{memory},~{flags}"
                            : "*m,i,~{memory},~{flags}",
                     /*hasSideEffects=*/true, /*isAlignStack=*/true),
      Args);
  Call->setDoesNotThrow();
  hideFromSanitizers(Call);
  if (Budget)
    return Call;
  Call->addParamAttr(
      0, Attribute::get(B.getContext(), Attribute::ElementType, Int64));
  return nullptr;
}
