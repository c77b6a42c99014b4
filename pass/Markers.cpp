#include "Markers.h"

#include "Emit.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral ChargeName = "drts.charge";
static constexpr StringLiteral PollName = "drts.poll";
static constexpr StringLiteral PollAccessName = "drts.poll.access";
static constexpr StringLiteral BudgetName = "drts.budget";
static constexpr StringLiteral RareName = "drts-rare";

Marker drts::getMarker(const Instruction &I) {
  const auto *Call = dyn_cast<CallInst>(&I);
  const Function *Callee = Call ? Call->getCalledFunction() : nullptr;
  if (!Callee || !Callee->isDeclaration())
    return Marker::None;
  return StringSwitch<Marker>(Callee->getName())
      .Case(ChargeName, Marker::Charge)
      .Case(PollName, Marker::Poll)
      .Case(PollAccessName, Marker::PollAccess)
      .Case(BudgetName, Marker::Budget)
      .Default(Marker::None);
}

bool drts::isPoll(const Instruction &I) {
  const Marker Kind = getMarker(I);
  return Kind == Marker::Poll || Kind == Marker::PollAccess;
}

static Value *emitMarker(IRBuilderBase &B, StringRef Name,
                         MemoryEffects Effects, ArrayRef<Value *> Args,
                         Type *Result = nullptr) {
  Module &M = *B.GetInsertBlock()->getModule();
  Function *F = M.getFunction(Name);
  if (!F) {
    // Never `nocallback`: that would let statics stay in registers over a poll.
    F = Function::Create(getTypeOfCall(B, Result, Args),
                         GlobalValue::ExternalLinkage, Name, M);
    F->setDoesNotThrow();
    F->setWillReturn();
    F->setMemoryEffects(Effects);
    // So that the inliner decides as it would without the counter.
    F->addFnAttr("call-inline-cost", "0");
    // A poll merged from two would have to select its site at run time, even
    // when it does not fire.
    if (Name == PollName || Name == PollAccessName)
      F->addFnAttr(Attribute::NoMerge);
  }
  return B.CreateCall(F, Args);
}

void drts::emitCharge(IRBuilderBase &B, Value *Ticks) {
  emitMarker(B, ChargeName, MemoryEffects::inaccessibleMemOnly(), {Ticks});
}

void drts::emitPoll(IRBuilderBase &B, Constant *Site) {
  emitMarker(B, PollName, MemoryEffects::unknown(), {Site});
}

void drts::emitPollAccess(IRBuilderBase &B, Constant *Site, Value *Address,
                          Value *Size) {
  Type *SizeTy = B.getIntPtrTy(B.GetInsertBlock()->getDataLayout());
  emitMarker(B, PollAccessName, MemoryEffects::unknown(),
             {Site, Address, B.CreateZExtOrTrunc(Size, SizeTy)});
}

Value *drts::emitBudget(IRBuilderBase &B) {
  return emitMarker(B, BudgetName,
                    MemoryEffects::inaccessibleMemOnly(ModRefInfo::Ref), {},
                    B.getInt64Ty());
}

void drts::eraseMarkerDeclarations(Module &M) {
  for (StringRef Name : {ChargeName, PollName, PollAccessName, BudgetName})
    if (Function *F = M.getFunction(Name); F && F->use_empty())
      F->eraseFromParent();
}

void drts::markRare(Instruction &Poll) {
  cast<CallInst>(Poll).addFnAttr(Attribute::get(Poll.getContext(), RareName));
}

void drts::markFrequent(Instruction &Poll) {
  cast<CallInst>(Poll).removeFnAttr(RareName);
}

bool drts::isMarkedRare(const Instruction &Poll) {
  return cast<CallInst>(Poll).hasFnAttr(RareName);
}
