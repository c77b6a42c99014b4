#include "count/TallyCopies.h"

#include "Emit.h"
#include "HandOver.h"
#include "Library.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral TallyName = "drts.tally";
/// On an original that needs the test: the name of its copy.
static constexpr StringLiteral CopyAttribute = "drts-tally-copy";

void drts::emitTally(IRBuilderBase &B, unsigned Place, Value *Work,
                     int64_t Count) {
  emitHook(B, TallyName, {B.getInt32(Place), Work, B.getInt64(Count)});
}

namespace {

class Copier {
public:
  Copier(Module &M, const PricedModule &Priced);
  void run();

private:
  Function *copy(Function &F);
  void timeCall(CallBase &Call, unsigned Place);
  void redirectCalls(Function &Copy);
  void addToTally(CallInst &Mark);
  Constant *fieldOf(unsigned Place, unsigned Field) const;
  Constant *createTable();
  Function *createCaller(StringRef Hook, Constant *Table);

  Module &M;
  const PricedModule &Priced;
  IRBuilder<> B;
  GlobalVariable *Tallies;
  DenseMap<const Value *, unsigned> PlaceOfCall;
  MapVector<Function *, Function *> Copies;
};

} // namespace

Copier::Copier(Module &M, const PricedModule &Priced)
    : M(M), Priced(Priced), B(M.getContext()) {
  // Laid out as abi::Tally.
  auto *Ty =
      ArrayType::get(ArrayType::get(B.getInt64Ty(), 3), Priced.Places.size());
  Tallies = new GlobalVariable(M, Ty, false, GlobalValue::PrivateLinkage,
                               Constant::getNullValue(Ty), "drts.tallies");
  PlaceOfCall.insert(Priced.Calls.begin(), Priced.Calls.end());
}

Constant *Copier::fieldOf(unsigned Place, unsigned Field) const {
  Type *Int32 = Type::getInt32Ty(M.getContext());
  Constant *Indices[] = {ConstantInt::get(Int32, 0),
                         ConstantInt::get(Int32, Place),
                         ConstantInt::get(Int32, Field)};
  return ConstantExpr::getInBoundsGetElementPtr(Tallies->getValueType(),
                                                Tallies, Indices);
}

/// The static variables that hold the labels of \p F, for a computed goto.
static SmallSetVector<GlobalVariable *, 2> findLabelTables(Function &F) {
  SmallSetVector<GlobalVariable *, 2> Tables;
  SmallSetVector<Constant *, 8> Users;
  for (BasicBlock &BB : F)
    if (BB.hasAddressTaken())
      Users.insert(BlockAddress::get(&BB));
  for (size_t I = 0; I < Users.size(); ++I) {
    for (User *U : Users[I]->users()) {
      if (auto *Table = dyn_cast<GlobalVariable>(U))
        Tables.insert(Table);
      else if (auto *Part = dyn_cast<Constant>(U))
        Users.insert(Part);
    }
  }
  return Tables;
}

static void endLibraryCall(Instruction &Before) {
  IRBuilder<> B(&Before);
  emitHook(B, abi::kEndLibraryCall);
}

Function *Copier::copy(Function &F) {
  ValueToValueMapTy Map;
  const auto Tables = findLabelTables(F);
  for (GlobalVariable *Table : Tables)
    Map[Table] = new GlobalVariable(
        M, Table->getValueType(), Table->isConstant(),
        GlobalValue::PrivateLinkage, nullptr, Table->getName() + ".tally");
  Function *Copy = CloneFunction(&F, Map);
  for (GlobalVariable *Table : Tables)
    cast<GlobalVariable>(Map[Table])
        ->setInitializer(MapValue(Table->getInitializer(), Map));
  Copy->setName(F.getName() + ".tally");
  Copy->setLinkage(GlobalValue::InternalLinkage);
  Copy->setComdat(nullptr);
  if (!Copy->hasOptNone())
    Copy->addFnAttr(Attribute::OptimizeForSize);
  for (BasicBlock &BB : *Copy)
    if (BB.isLandingPad())
      endLibraryCall(*BB.getFirstInsertionPt());
  for (const Instruction &I : instructions(F))
    if (const auto It = PlaceOfCall.find(&I); It != PlaceOfCall.end())
      timeCall(*cast<CallBase>(Map[&I]), It->second);
  return Copy;
}

void Copier::timeCall(CallBase &Call, unsigned Place) {
  if (Call.isMustTailCall())
    return;
  B.SetInsertPoint(&Call);
  emitHook(B, abi::kBeginLibraryCall, fieldOf(Place, 0));
  emitHookAfter(Call, abi::kEndLibraryCall);
}

/// Pointers to functions stay those of the originals. The optimizer must not
/// see through one, or it could inline an original into the copy.
void Copier::redirectCalls(Function &Copy) {
  for (Instruction &I : instructions(Copy)) {
    auto *Call = dyn_cast<CallBase>(&I);
    if (!Call || Call->isInlineAsm())
      continue;
    Value *Target = Call->getCalledOperand();
    if (auto *Named = dyn_cast<GlobalValue>(Target)) {
      auto *Callee = dyn_cast_or_null<Function>(Named->getAliaseeObject());
      if (Function *Twin = Copies.lookup(Callee);
          Twin && !Named->isInterposable())
        Call->setCalledOperand(Twin);
      continue;
    }
    B.SetInsertPoint(Call);
    Call->setCalledOperand(emitOpaqueCopy(B, Target, Target->getType()));
  }
}

void Copier::addToTally(CallInst &Mark) {
  B.SetInsertPoint(&Mark);
  const auto Place = cast<ConstantInt>(Mark.getArgOperand(0))->getZExtValue();
  Value *Mask = hideFromSanitizers(B.CreateLoad(
      B.getInt64Ty(), emitThreadLocal(B, abi::kTallyMask, B.getInt64Ty())));
  for (const unsigned Field : {0, 1}) {
    Value *Amount = Mark.getArgOperand(1 + Field);
    if (Amount == B.getInt64(0))
      continue;
    Constant *Sum = fieldOf(Place, Field);
    Value *Before = hideFromSanitizers(B.CreateLoad(B.getInt64Ty(), Sum));
    hideFromSanitizers(
        B.CreateStore(B.CreateAdd(Before, B.CreateAnd(Amount, Mask)), Sum));
  }
}

Constant *Copier::createTable() {
  StringMap<Constant *> Texts;
  const auto TextOf = [&](StringRef Text) {
    Constant *&Known = Texts[Text];
    return Known =
               Known ? Known : B.CreateGlobalString(Text, "drts.place", 0, &M);
  };
  SmallVector<Constant *> Places;
  for (const auto &[Key, Line, Size, IsSized, Paid] : Priced.Places)
    // Laid out as abi::Place.
    Places.push_back(ConstantStruct::getAnon(
        {TextOf(Key.file), TextOf(Key.function), TextOf(Key.at),
         B.getInt32(Line), B.getInt32(Size), B.getInt32(IsSized),
         B.getInt64(Paid.factor), B.getInt64(Paid.each)}));
  auto *Ty = ArrayType::get(Places.front()->getType(), Places.size());
  auto *List =
      new GlobalVariable(M, Ty, true, GlobalValue::PrivateLinkage,
                         ConstantArray::get(Ty, Places), "drts.places");
  // Laid out as abi::PlaceTable.
  Constant *Fields = ConstantStruct::getAnon(
      {List, Tallies, B.getInt32(Places.size()), B.getInt32(0),
       ConstantPointerNull::get(B.getPtrTy())});
  return new GlobalVariable(M, Fields->getType(), false,
                            GlobalValue::PrivateLinkage, Fields, "drts.table");
}

Function *Copier::createCaller(StringRef Hook, Constant *Table) {
  Function *F = Function::createWithDefaultAttr(
      FunctionType::get(B.getVoidTy(), false), GlobalValue::InternalLinkage, 0,
      "drts.list_places", &M);
  F->addFnAttr(UncountedAttribute);
  IRBuilder<> Body(BasicBlock::Create(M.getContext(), "", F));
  emitHook(Body, Hook, Table);
  Body.CreateRetVoid();
  return F;
}

void Copier::run() {
  // Only code with a copy of its own calls a renamed inline function.
  SmallVector<Function *> Originals, Entries;
  for (Function &F : M) {
    if (!isCounted(F))
      continue;
    Originals.push_back(&F);
    if (F.hasAddressTaken() ||
        !(F.hasLocalLinkage() || F.getName().ends_with(OwnSuffix) ||
          F.hasAvailableExternallyLinkage()))
      Entries.push_back(&F);
  }
  for (Function *F : Originals)
    Copies[F] = copy(*F);
  for (Function *Copy : make_second_range(Copies))
    redirectCalls(*Copy);

  SmallVector<GlobalValue *> Kept;
  for (Function *F : Entries) {
    Function *Copy = Copies[F];
    F->addFnAttr(CopyAttribute, Copy->getName());
    Kept.push_back(Copy);
    endLibraryCall(*Copy->getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  }
  appendToCompilerUsed(M, Kept);

  if (Function *Marks = M.getFunction(TallyName)) {
    for (User *U : make_early_inc_range(Marks->users())) {
      auto *Mark = cast<CallInst>(U);
      if (!Copies.contains(Mark->getFunction()))
        addToTally(*Mark);
      Mark->eraseFromParent();
    }
    Marks->eraseFromParent();
  }
  Constant *Table = createTable();
  appendToGlobalCtors(M, createCaller(abi::kAddPlaces, Table), /*Priority=*/1);
  appendToGlobalDtors(M, createCaller(abi::kRemovePlaces, Table),
                      /*Priority=*/1);
}

void drts::addTallyCopies(Module &M, const PricedModule &Priced) {
  if (!Priced.Places.empty())
    Copier(M, Priced).run();
}

void drts::handOverToTallyCopies(Module &M) {
  for (Function &F : M) {
    const Attribute Link = F.getFnAttribute(CopyAttribute);
    Function *Copy =
        Link.isValid() ? M.getFunction(Link.getValueAsString()) : nullptr;
    F.removeFnAttr(CopyAttribute);
    // Coroutines are split, and others changed once all their callers are
    // known.
    if (Copy && !F.isDeclaration() &&
        Copy->getFunctionType() == F.getFunctionType() &&
        Copy->getCallingConv() == F.getCallingConv() &&
        (!F.hasLocalLinkage() || F.hasAddressTaken()) &&
        (!F.isVarArg() || guaranteesTailCalls(M)) &&
        Copy->getName().starts_with((F.getName() + ".tally").str()))
      handOver(F, *Copy, abi::kIsTallying);
  }
}
