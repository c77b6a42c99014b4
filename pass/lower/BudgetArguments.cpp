#include "lower/BudgetArguments.h"

#include "Firmware.h"
#include "Library.h"
#include "Markers.h"
#include "count/CostModel.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral TakesBudget = "drts-takes-budget";

bool drts::takesBudget(const Function &F) {
  return F.hasFnAttribute(TakesBudget);
}

bool drts::passesBudget(const Instruction &I) {
  const auto *Call = dyn_cast<CallBase>(&I);
  const Function *F = isa<ReturnInst>(I) ? I.getFunction()
                      : Call             ? Call->getCalledFunction()
                                         : nullptr;
  return F && takesBudget(*F);
}

void drts::sendBudget(Instruction &I, Value *Budget) {
  if (auto *Call = dyn_cast<CallBase>(&I))
    Call->setArgOperand(Call->arg_size() - 1, Budget);
  else if (I.getOperand(0)->getType() == Budget->getType())
    I.setOperand(0, Budget);
  else
    I.setOperand(0,
                 IRBuilder<>(&I).CreateInsertValue(I.getOperand(0), Budget, 1));
}

Value *drts::receiveBudget(IRBuilderBase &B, Value &From) {
  if (auto *F = dyn_cast<Function>(&From))
    return F->getArg(F->arg_size() - 1);
  return From.getType()->isStructTy() ? B.CreateExtractValue(&From, 1, "budget")
                                      : &From;
}

/// An inline function with a name of its own is called only by counted code,
/// and its copy with the budget gets yet another name.
static bool hasOnlyCountedCallers(const Function &F) {
  return (F.hasLocalLinkage() ||
          (F.hasLinkOnceODRLinkage() && F.getName().ends_with(OwnSuffix))) &&
         (!F.hasComdat() || F.getComdat()->getUsers().size() == 1) &&
         all_of(F.uses(), [&](const Use &U) {
           const auto *Call = dyn_cast<CallBase>(U.getUser());
           return Call && Call->isCallee(&U) &&
                  Call->getCalledFunction() == &F && !Call->isMustTailCall() &&
                  isCounted(*Call->getFunction());
         });
}

/// On the stack, the budget would prevent tail calls.
static bool hasSpareRegister(const Function &F) {
  if (!isFirmware(*F.getParent())) {
    // x86-64 has the fewest registers for arguments.
    constexpr int Registers = 6;
    return count_if(F.args(), [](const Argument &Arg) {
             return !Arg.getType()->isFPOrFPVectorTy();
           }) < Registers;
  }
  constexpr uint64_t BytesInRegisters = 16;
  const bool HasFloatRegisters =
      Triple(F.getParent()->getTargetTriple()).getEnvironment() ==
      Triple::EABIHF;
  const DataLayout &DL = F.getDataLayout();
  uint64_t Bytes = 0;
  for (const Argument &Arg : F.args()) {
    Type *Ty = Arg.hasByValAttr() ? Arg.getParamByValType() : Arg.getType();
    if (!HasFloatRegisters || !Ty->isFloatingPointTy())
      Bytes = alignTo(Bytes, DL.getABITypeAlign(Ty)) +
              alignTo(DL.getTypeAllocSize(Ty).getFixedValue(), 4);
  }
  return Bytes < BytesInRegisters;
}

static bool hasRoomForBudget(const Function &F) {
  return !F.isVarArg() && !F.hasStructRetAttr() &&
         (F.getCallingConv() == CallingConv::C ||
          F.getCallingConv() == CallingConv::Fast) &&
         hasSpareRegister(F);
}

static bool isBeforeReturn(const Instruction &I) {
  const Instruction *Next = I.getNextNode();
  // The bound is for a loop with nothing in it.
  for (int Jumps = 0; Jumps < 4;) {
    const auto *Jump = dyn_cast<BranchInst>(Next);
    if (Jump && Jump->isUnconditional()) {
      Next = &Jump->getSuccessor(0)->front();
      ++Jumps;
    } else if (isa<PHINode>(Next) || Next->isDebugOrPseudoInst() ||
               Next->isLifetimeStartOrEnd()) {
      Next = Next->getNextNode();
    } else {
      break;
    }
  }
  return isa<ReturnInst>(Next);
}

/// After a call that leaves the budget in memory, \p F would have to load it,
/// so a chain of tail calls would fill the stack.
static bool losesTailCall(const Function &F,
                          const SetVector<Function *> &Chosen) {
  return any_of(instructions(F), [&](const Instruction &I) {
    const auto *Call = dyn_cast<CallInst>(&I);
    if (!Call || Call->isMustTailCall())
      return Call != nullptr;
    Function *Callee = Call->getCalledFunction();
    return Call->isTailCall() && getMarker(I) == Marker::None &&
           sharesBudget(*Call) && isBeforeReturn(I) &&
           !Chosen.contains(Callee) &&
           !(Callee && findLibraryFunction(*Callee));
  });
}

static SetVector<Function *> chooseFunctions(Module &M) {
  SetVector<Function *> Chosen;
  for (Function &F : M)
    if (isCounted(F) && !F.hasOptNone() && !F.isPresplitCoroutine() &&
        !F.doesNotReturn() && hasRoomForBudget(F) && hasOnlyCountedCallers(F))
      Chosen.insert(&F);
  SetVector<Function *> Kept = Chosen;
  for (SmallVector<Function *> Work(Chosen.getArrayRef()); !Work.empty();) {
    Function *F = Work.pop_back_val();
    if (Kept.contains(F) && losesTailCall(*F, Kept) && Kept.remove(F))
      for (User *U : F->users())
        Work.push_back(cast<CallBase>(U)->getFunction());
  }
  return Kept;
}

/// What was said of the result is not true of the pair.
static AttributeList withoutResult(AttributeList Attributes, unsigned Arguments,
                                   LLVMContext &Ctx) {
  for (unsigned Index = 0; Index < Arguments; ++Index)
    Attributes =
        Attributes.removeParamAttribute(Ctx, Index, Attribute::Returned);
  return Attributes.removeAttributesAtIndex(Ctx, AttributeList::ReturnIndex);
}

static void redirect(CallBase &Call, Function &New) {
  IRBuilder<> B(&Call);
  SmallVector<Value *> Args(Call.args());
  Args.push_back(PoisonValue::get(getBudgetType(*New.getParent())));
  SmallVector<OperandBundleDef> Bundles;
  Call.getOperandBundlesAsDefs(Bundles);
  CallBase *Passing = nullptr;
  if (auto *Invoke = dyn_cast<InvokeInst>(&Call)) {
    // The results are taken apart in a block that only the call leads to.
    BasicBlock *Next = Invoke->getNormalDest();
    if (!Next->getSinglePredecessor())
      Next = SplitEdge(Invoke->getParent(), Next);
    FoldSingleEntryPHINodes(Next);
    Passing =
        B.CreateInvoke(&New, Next, Invoke->getUnwindDest(), Args, Bundles);
    B.SetInsertPoint(Next, Next->begin());
  } else {
    CallInst *Plain = B.CreateCall(&New, Args, Bundles);
    Plain->setTailCallKind(cast<CallInst>(Call).getTailCallKind());
    Passing = Plain;
  }
  Passing->setCallingConv(Call.getCallingConv());
  Passing->setAttributes(
      withoutResult(Call.getAttributes(), Call.arg_size(), B.getContext()));
  Passing->copyMetadata(Call, {LLVMContext::MD_prof});
  if (!Call.use_empty())
    Call.replaceAllUsesWith(B.CreateExtractValue(Passing, 0));
  Call.eraseFromParent();
}

static void addBudgetTo(Function &F) {
  LLVMContext &Ctx = F.getContext();
  Type *BudgetTy = getBudgetType(*F.getParent());
  Type *Result = F.getReturnType()->isVoidTy()
                     ? BudgetTy
                     : StructType::get(F.getReturnType(), BudgetTy);
  SmallVector<Type *> Params(F.getFunctionType()->params());
  Params.push_back(BudgetTy);
  Function *New = Function::Create(FunctionType::get(Result, Params, false),
                                   F.getLinkage(), F.getAddressSpace());
  F.getParent()->getFunctionList().insert(F.getIterator(), New);
  New->copyAttributesFrom(&F);
  New->setAttributes(withoutResult(F.getAttributes(), F.arg_size(), Ctx));
  New->addFnAttr(TakesBudget);
  New->copyMetadata(&F, 0);
  New->takeName(&F);
  if (!New->hasLocalLinkage())
    New->setName(New->getName() + ".1");
  if (F.hasComdat())
    New->setComdat(New->hasLocalLinkage()
                       ? F.getComdat()
                       : F.getParent()->getOrInsertComdat(New->getName()));
  // A debugger could not call it by its prototype.
  if (DISubprogram *Program = New->getSubprogram();
      Program && Program->getType())
    Program->replaceType(MDNode::replaceWithPermanent(
        Program->getType()->cloneWithCC(dwarf::DW_CC_nocall)));

  for (User *U : make_early_inc_range(F.users()))
    redirect(*cast<CallBase>(U), *New);
  New->splice(New->begin(), &F);
  for (auto [Old, Arg] : zip_first(F.args(), New->args())) {
    Old.replaceAllUsesWith(&Arg);
    Arg.takeName(&Old);
  }
  for (BasicBlock &BB : *New) {
    if (auto *Ret = dyn_cast<ReturnInst>(BB.getTerminator())) {
      IRBuilder<> B(Ret);
      Value *Results = PoisonValue::get(Result);
      if (Value *Own = Ret->getReturnValue())
        Results = B.CreateInsertValue(Results, Own, 0);
      B.CreateRet(Results);
      Ret->eraseFromParent();
    }
  }
  F.eraseFromParent();
}

void drts::addBudgetArguments(Module &M) {
  // Elsewhere the budget takes two registers.
  if (M.getDataLayout().getPointerSizeInBits() ==
      getBudgetType(M)->getBitWidth())
    for (Function *F : chooseFunctions(M))
      addBudgetTo(*F);
}
