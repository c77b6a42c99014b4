#include "count/ByValue.h"

#include "Library.h"
#include "count/ValueNames.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace drts;

static AllocaInst *getTemporaryForABI(const Value *Address) {
  auto *Slot =
      dyn_cast<AllocaInst>(getUnderlyingObject(const_cast<Value *>(Address)));
  const StringRef Name = Slot ? stemOf(*Slot) : "";
  return Name == "coerce" || Name.ends_with(".coerce") ||
                 Name == "byval-temp" || Name == "indirect-arg-temp"
             ? Slot
             : nullptr;
}

bool drts::isCopyForABI(const Instruction &I) {
  const auto *Copy = dyn_cast<MemCpyInst>(&I);
  return Copy && (getTemporaryForABI(Copy->getRawDest()) ||
                  getTemporaryForABI(Copy->getRawSource()));
}

/// Looks through the steps that move an aggregate's bits between registers.
static const Value *stripRepacking(const Value *V) {
  while (isa<CastInst, ExtractValueInst>(V))
    V = cast<Instruction>(V)->getOperand(0);
  return V;
}

/// Clang names a GEP to a member after that member. A GEP that the ABI adds has
/// no name, or "coerce.dive".
static bool isPartForABI(const Value *Address) {
  return isa<GetElementPtrInst>(Address) &&
         (!Address->hasName() || stemOf(*Address) == "coerce.dive");
}

static Value *stripPartsForABI(Value *Address) {
  while (isPartForABI(Address))
    Address = cast<GetElementPtrInst>(Address)->getPointerOperand();
  return Address;
}

/// Clang evaluates all arguments before it moves them into place. So the ABI's
/// reads are among the plain moves just before the call.
static bool isJustBefore(const Instruction &Reader, const CallBase &Call) {
  for (const Instruction *I = &Reader; I; I = I->getNextNode()) {
    if (I == &Call)
      return true;
    const auto *Store = dyn_cast<StoreInst>(I);
    if (!isa<GetElementPtrInst, CastInst, LoadInst, ExtractValueInst>(I) &&
        !isCopyForABI(*I) && !I->isLifetimeStartOrEnd() &&
        !(Store &&
          isa<AllocaInst>(getUnderlyingObject(Store->getPointerOperand()))))
      return false;
  }
  return false;
}

static std::optional<ArgumentRead> findRead(CallBase &Call, unsigned Index) {
  const DataLayout &DL = Call.getDataLayout();
  Value *Arg = Call.getArgOperand(Index);
  std::optional<ArgumentRead> Read;
  // Only a scalar is `noundef`, since an aggregate may have padding.
  if (auto *Load = dyn_cast<LoadInst>(const_cast<Value *>(stripRepacking(Arg)));
      Load && !Call.paramHasAttr(Index, Attribute::NoUndef) &&
      !Call.paramHasAttr(Index, Attribute::StructRet))
    Read = {Load, Load->getPointerOperand(),
            DL.getTypeStoreSize(Load->getType()).getKnownMinValue()};
  else if (Call.isByValArgument(Index))
    Read = {&Call, Arg, DL.getTypeStoreSize(Call.getParamByValType(Index))};

  if (AllocaInst *Temporary = getTemporaryForABI(Read ? Read->Source : Arg))
    for (User *U : Temporary->users())
      if (auto *Copy = dyn_cast<MemCpyInst>(U);
          Copy && Copy->getRawDest() == Temporary &&
          isa<ConstantInt>(Copy->getLength()))
        Read = {Copy, Copy->getRawSource(),
                cast<ConstantInt>(Copy->getLength())->getZExtValue()};
  if (!Read || !isJustBefore(*Read->Reader, Call))
    return std::nullopt;
  Read->Source = stripPartsForABI(Read->Source);
  return Read;
}

SmallVector<ArgumentRead, 2> drts::findArgumentReads(CallBase &Call) {
  SmallVector<ArgumentRead, 2> Reads;
  if (!Call.isInlineAsm() && !isa<IntrinsicInst>(Call))
    for (unsigned Index = 0; Index < Call.arg_size(); ++Index)
      if (const std::optional<ArgumentRead> Read = findRead(Call, Index))
        Reads.push_back(*Read);
  return Reads;
}

static bool pointsToAggregate(const Value *Address) {
  if (const auto *Slot = dyn_cast<AllocaInst>(Address))
    return Slot->getAllocatedType()->isStructTy();
  const auto *Member = dyn_cast<GetElementPtrInst>(Address);
  return Member &&
         (Member->getResultElementType()->isStructTy() || isPartForABI(Member));
}

/// C++ promises that a returned scalar is `noundef`, and C does not.
static bool promisesNoUndef(const CallBase &Call) {
  const Function *Callee = Call.getCalledFunction();
  // glibc's overloads are C functions, although their names are mangled.
  const StringRef Name = getLibraryName(Callee ? *Callee : *Call.getFunction());
  return Name.starts_with("_Z");
}

bool drts::isUnpacking(const StoreInst &Store) {
  const Value *From = stripRepacking(Store.getValueOperand());
  const Value *To = Store.getPointerOperand();
  if (isa<Argument>(From))
    return isa<AllocaInst>(getUnderlyingObject(To));
  const auto *Call = dyn_cast<CallBase>(From);
  return Call && !isa<IntrinsicInst>(Call) && !Call->isInlineAsm() &&
         !Call->hasRetAttr(Attribute::NoUndef) &&
         (promisesNoUndef(*Call) || pointsToAggregate(To));
}

/// Clang notes the address of an indirect parameter for the debugger.
static bool isNoteOfAddress(const Use &U) {
  const auto *Store = dyn_cast<StoreInst>(U.getUser());
  return Store &&
         stemOf(*Store->getPointerOperand()).ends_with(".indirect_addr");
}

bool drts::isLocalObject(const Value &Object) {
  const auto *Arg = dyn_cast<Argument>(&Object);
  return isa<AllocaInst>(Object) ||
         (Arg && (Arg->hasByValAttr() || Arg->hasStructRetAttr() ||
                  any_of(Arg->uses(), isNoteOfAddress)));
}

bool drts::isInTransit(const Value &Object) {
  if (const auto *Arg = dyn_cast<Argument>(&Object))
    return Arg->hasStructRetAttr();
  const auto *Slot = dyn_cast<AllocaInst>(&Object);
  return Slot && (getTemporaryForABI(Slot) || stemOf(*Slot) == "agg.tmp" ||
                  (Slot->getName() == "retval" &&
                   !Slot->getFunction()->getReturnType()->isVoidTy()));
}

bool drts::isUseForABI(const Use &U) {
  const auto *Call = dyn_cast<CallBase>(U.getUser());
  if (!Call || !Call->isArgOperand(&U))
    return isNoteOfAddress(U);
  return isa<VAStartInst, VAEndInst, VACopyInst>(Call) ||
         Call->isByValArgument(U.getOperandNo()) ||
         Call->paramHasAttr(U.getOperandNo(), Attribute::StructRet);
}
