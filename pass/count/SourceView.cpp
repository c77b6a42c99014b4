#include "count/SourceView.h"

#include "count/ValueNames.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace drts;

/// The choice of where to go on after a scope's clean-up. How many scopes have
/// one depends on which temporaries the ABI needs.
static bool isCleanupDispatch(const Instruction &I) {
  if (!isa<BranchInst, SwitchInst>(I))
    return false;
  const Value *Condition = I.getOperand(0);
  if (const auto *Compare = dyn_cast<ICmpInst>(Condition))
    Condition = Compare->getOperand(0);
  return isa<LoadInst>(Condition) && stemOf(*Condition).starts_with("cleanup.");
}

/// Arithmetic that depends on a layout: that of a bit-field, of a pointer to a
/// member function, or of a local static's guard.
static bool isLayoutArithmetic(const Instruction &I) {
  if (!I.isBinaryOp())
    return false;
  // Only the front end combines comparisons without widening them first.
  if (I.getType()->isIntegerTy(1) || I.getName().starts_with("bf."))
    return true;
  const Value *Operand = I.getOperand(0);
  const auto *Load = dyn_cast<LoadInst>(Operand);
  return Operand->getName().contains("memptr.") ||
         stemOf(*Operand) == "or.adj" ||
         (Load && Load->getPointerOperand()->getName().starts_with("_ZGV"));
}

SourceView::SourceView(Function &F) : IsFrontEnd(true) {
  findVariableArguments(F);
  for (Instruction &I : instructions(F)) {
    if (isCleanupDispatch(I) || isLayoutArithmetic(I) || isCopyForABI(I))
      Artifacts.insert(&I);
    else if (auto *Call = dyn_cast<CallBase>(&I))
      noteCall(*Call);
    else if (auto *Store = dyn_cast<StoreInst>(&I))
      noteStore(*Store);
  }
}

/// A field of a va_list, or the load of one that is a bare pointer.
static bool startsVAArg(const Instruction &I) {
  if (const auto *Field = dyn_cast<GetElementPtrInst>(&I)) {
    const auto *List = dyn_cast<StructType>(Field->getSourceElementType());
    return List && List->hasName() && List->getName().contains("__va_list");
  }
  return isa<LoadInst>(I) && stemOf(I) == "argp.cur";
}

/// va_arg is a few instructions on one target and a few blocks on another. All
/// of it follows from the va_list, up to the load of the argument itself.
void SourceView::findVariableArguments(Function &F) {
  SmallVector<Instruction *> Work;
  const auto Follow = [&](Instruction *I) {
    Artifacts.insert(I);
    if (VariableArguments.insert(I).second)
      Work.push_back(I);
  };
  for (Instruction &I : instructions(F)) {
    const StringRef Block = stemOf(*I.getParent());
    if (Block.starts_with("vaarg.") && Block != "vaarg.end")
      Artifacts.insert(&I);
    if (startsVAArg(I))
      Follow(&I);
  }

  while (!Work.empty()) {
    Instruction *From = Work.pop_back_val();
    for (User *U : From->users()) {
      auto *I = cast<Instruction>(U);
      if (isa<MemIntrinsic>(I))
        continue;
      Artifacts.insert(I);
      const bool ReadsList = isa<GetElementPtrInst>(From) && startsVAArg(*From);
      if (!isa<LoadInst>(I) || ReadsList)
        Follow(I);
      else if (I->getType()->isPointerTy())
        VariableArguments.insert(I); // A large one may be passed by address.
    }
  }
}

void SourceView::noteCall(CallBase &Call) {
  SmallVector<ArgumentRead, 2> Found = findArgumentReads(Call);
  for (const ArgumentRead &Read : Found)
    if (Read.Reader != &Call)
      noteStart(*Read.Reader, Call);
  if (!Found.empty())
    Reads[&Call] = std::move(Found);
}

void SourceView::noteStore(StoreInst &Store) {
  if (isUnpacking(Store))
    Artifacts.insert(&Store);
  // A store to a bit-field first loads its neighbours, if the layout has any.
  const auto *Merge = dyn_cast<BinaryOperator>(Store.getValueOperand());
  if (!Merge || stemOf(*Merge) != "bf.set")
    return;
  if (const auto *Clear = dyn_cast<BinaryOperator>(Merge->getOperand(0)))
    if (auto *Load = dyn_cast<LoadInst>(Clear->getOperand(0)))
      noteStart(*Load, Store);
}

void SourceView::noteStart(Instruction &First, const Instruction &Operation) {
  Artifacts.insert(&First);
  Instruction *&Start = Starts[&Operation];
  if (!Start || First.comesBefore(Start))
    Start = &First;
}

bool SourceView::isLocal(const Value *Address) const {
  if (!IsFrontEnd)
    return false;
  const Value *Object = getUnderlyingObject(Address, /*MaxLookup=*/0);
  return isLocalObject(*Object) || VariableArguments.contains(Object);
}

bool SourceView::isPrivate(const Value &Object) const {
  return IsFrontEnd &&
         (isInTransit(Object) || VariableArguments.contains(&Object));
}

Instruction &SourceView::startOf(Instruction &I) const {
  Instruction *Start = Starts.lookup(&I);
  return Start ? *Start : I;
}

ArrayRef<ArgumentRead> SourceView::argumentReads(const Instruction &I) const {
  const auto It = Reads.find(&I);
  return It != Reads.end() ? ArrayRef(It->second) : ArrayRef<ArgumentRead>();
}
