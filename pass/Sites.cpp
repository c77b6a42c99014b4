#include "Sites.h"

#include "drts/abi/header_site.h"
#include "drts/format/text.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/ValueSymbolTable.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral SiteName = "drts.site";
static constexpr StringLiteral TextName = "drts.text";

/// The innermost frame that is the user's own; null if none is.
static const DILocation *getUserFrame(const DILocation *Loc) {
  while (Loc &&
         (Loc->getLine() == 0 || abi::is_library_header(Loc->getFilename())))
    Loc = Loc->getInlinedAt();
  return Loc;
}

DebugLoc drts::getLocationNear(const Instruction &I) {
  // A bounded search keeps long blocks without locations linear.
  constexpr int Reach = 8;
  const Instruction *Before = &I;
  const Instruction *After = &I;
  for (int Step = 0; Step < Reach; ++Step) {
    for (const Instruction *Near : {Before, After})
      if (Near && Near->getDebugLoc() && Near->getDebugLoc().getLine() != 0)
        return Near->getDebugLoc();
    Before = Before ? Before->getPrevNode() : nullptr;
    After = After ? After->getNextNode() : nullptr;
  }
  if (DISubprogram *SP = I.getFunction()->getSubprogram())
    return DILocation::get(I.getContext(), SP->getLine(), 0, SP);
  return {};
}

bool drts::isInLibraryHeader(const Instruction &I) {
  const DILocation *Loc = getLocationNear(I);
  return Loc && !getUserFrame(Loc);
}

const GlobalVariable *drts::getVariable(const Value *Address) {
  const auto *Var = dyn_cast<GlobalVariable>(getUnderlyingObject(Address));
  return Var && !Var->isConstant() ? Var : nullptr;
}

/// "queue", or "queue+8" for a place within it.
static std::string describeVariable(const Value *Address,
                                    const DataLayout &DL) {
  const GlobalVariable *Var = Address ? getVariable(Address) : nullptr;
  if (!Var)
    return {};
  std::string Name = demangle(Var->getName());
  int64_t Offset = 0;
  if (GetPointerBaseWithConstantOffset(Address, Offset, DL) == Var &&
      Offset > 0)
    Name += "+" + std::to_string(Offset);
  return Name;
}

/// Takes off the number with which LLVM makes a name unique in its function.
static StringRef getSourceName(const Instruction &I) {
  const StringRef Name = I.getName();
  for (size_t Size = Name.rtrim("0123456789").size(); Size < Name.size();
       ++Size)
    if (I.getFunction()->getValueSymbolTable()->lookup(Name.take_front(Size)))
      return Name.take_front(Size);
  return Name;
}

/// "Link::status" for a member, as clang names its address; "total" for a local
/// variable.
static std::string describeOtherObject(const Value *Address) {
  while (const auto *Step = dyn_cast<GetElementPtrInst>(Address)) {
    const auto *Record = dyn_cast<StructType>(Step->getSourceElementType());
    if (Record && Record->hasName() && Step->hasName() &&
        Step->getNumIndices() == 2) {
      // "class.Link", and another number if the name was taken.
      const StringRef Type =
          Record->getName().split('.').second.split('.').first;
      return (Type + "::" + getSourceName(*Step)).str();
    }
    Address = Step->getPointerOperand();
  }
  const auto *Slot = dyn_cast<AllocaInst>(Address);
  return Slot ? getSourceName(*Slot).split('.').first.str() : "";
}

std::string drts::getFullPath(const DIScope &Scope) {
  SmallString<128> Path;
  if (!sys::path::is_absolute(Scope.getFilename()))
    Path = Scope.getDirectory();
  sys::path::append(Path, Scope.getFilename());
  sys::path::remove_dots(Path);
  return std::string(Path);
}

bool drts::isFile(StringRef Path, StringRef Wanted) {
  Wanted = sys::path::remove_leading_dotslash(Wanted);
  return Path == Wanted || Path.ends_with(("/" + Wanted).str());
}

/// ASan would make each of these small constants several times as large.
static void omitRedZone(GlobalVariable &Var) {
  GlobalValue::SanitizerMetadata Metadata;
  Metadata.NoAddress = true;
  Var.setSanitizerMetadata(Metadata);
}

Constant *SiteTable::getString(StringRef Text) {
  Constant *&Slot = Strings[Text];
  if (!Slot) {
    Constant *Chars = ConstantDataArray::getString(M.getContext(), Text);
    auto *Var =
        new GlobalVariable(M, Chars->getType(), true,
                           GlobalValue::PrivateLinkage, Chars, TextName);
    Var->setAlignment(Align(1));
    omitRedZone(*Var);
    Slot = Var;
  }
  return Slot;
}

/// Room for \p Count sites, with no initializer yet.
GlobalVariable *SiteTable::create(unsigned Count) {
  const SmallVector<Type *, 8> Fields(Count * sizeof(abi::Site) / 4,
                                      Type::getInt32Ty(M.getContext()));
  auto *Var =
      new GlobalVariable(M, StructType::get(M.getContext(), Fields), true,
                         GlobalValue::PrivateLinkage, nullptr, SiteName);
  Var->setAlignment(Align(alignof(abi::Site)));
  omitRedZone(*Var);
  return Var;
}

static Constant *getOffset(Constant *Text, GlobalVariable &From) {
  IntegerType *Int32 = Type::getInt32Ty(From.getContext());
  if (!Text)
    return ConstantInt::get(Int32, 0);
  Type *IntPtr = From.getDataLayout().getIntPtrType(From.getContext());
  return ConstantExpr::getTruncOrBitCast(
      ConstantExpr::getSub(ConstantExpr::getPtrToInt(Text, IntPtr),
                           ConstantExpr::getPtrToInt(&From, IntPtr)),
      Int32);
}

Constant *SiteTable::get(const Instruction &I, const Value *Address,
                         abi::Access Direction) {
  std::string Variable = describeVariable(Address, M.getDataLayout());
  if (Variable.empty() && Address && Direction != abi::Access::kNone)
    Variable = describeOtherObject(Address);
  return getNamed(I, Variable, Direction);
}

Constant *SiteTable::getNamed(const Instruction &I, StringRef Name,
                              abi::Access Direction) {
  const DILocation *Loc = getLocationNear(I);
  if (const DILocation *User = getUserFrame(Loc))
    Loc = User;
  const std::string Path =
      Loc ? getFullPath(*Loc->getScope()) : M.getSourceFileName();
  Constant *File = getString(Path);
  Constant *Object = Name.empty() ? nullptr : getString(Name);
  const uint32_t Packed = abi::Site::pack(
      Loc ? std::min(Loc->getLine(), abi::Site::kMaxLine) : 0, Direction);

  Constant *&Site = Sites[{File, Object, Packed}];
  if (Site)
    return Site;
  IntegerType *Int32 = Type::getInt32Ty(M.getContext());
  GlobalVariable *Var = create(1);
  const auto FileHash = static_cast<uint32_t>(hash_text(base_name(Path)));
  Var->setInitializer(ConstantStruct::getAnon(
      {getOffset(File, *Var), getOffset(Object, *Var),
       ConstantInt::get(Int32, FileHash), ConstantInt::get(Int32, Packed)}));
  return Site = Var;
}

/// The fields of a site that SiteTable has made, or null.
static const ConstantStruct *getFields(const Value *Site) {
  const auto *Var = dyn_cast<GlobalVariable>(Site);
  return Var && Var->hasInitializer()
             ? dyn_cast<ConstantStruct>(Var->getInitializer())
             : nullptr;
}

/// Undoes getOffset: the string that a field refers to, or null.
static GlobalVariable *getText(Constant *Offset) {
  while (isa<ConstantExpr>(Offset))
    Offset = cast<Constant>(Offset->getOperand(0));
  return dyn_cast<GlobalVariable>(Offset);
}

Constant *SiteTable::getWithCaller(Value *Site, const Instruction &I) {
  const ConstantStruct *Own = getFields(Site);
  if (!Own || !Own->getOperand(1)->isNullValue())
    return nullptr;
  Constant *CallerSite = get(I);
  Constant *&Copy = WithCallers[{Site, CallerSite}];
  if (Copy)
    return Copy;
  const ConstantStruct &Caller = *getFields(CallerSite);
  IntegerType *Int32 = Type::getInt32Ty(M.getContext());
  GlobalVariable *Var = create(2);
  Var->setInitializer(ConstantStruct::getAnon(
      {getOffset(getText(Own->getOperand(0)), *Var),
       ConstantInt::get(Int32, abi::Site::kCallerFollows), Own->getOperand(2),
       Own->getOperand(3),
       ConstantExpr::getSub(getOffset(getText(Caller.getOperand(0)), *Var),
                            ConstantInt::get(Int32, sizeof(abi::Site))),
       ConstantInt::get(Int32, 0), Caller.getOperand(2),
       Caller.getOperand(3)}));
  return Copy = Var;
}

SiteContents drts::readSite(const Value *Site) {
  const ConstantStruct *Fields = getFields(Site);
  if (!Fields)
    return {};
  const auto Read = [&](unsigned Field) -> StringRef {
    const GlobalVariable *Text = getText(Fields->getOperand(Field));
    const auto *Chars =
        Text ? dyn_cast<ConstantDataArray>(Text->getInitializer()) : nullptr;
    return Chars ? Chars->getAsCString() : "";
  };
  return {Read(0), Read(1),
          static_cast<uint32_t>(
              cast<ConstantInt>(Fields->getOperand(3))->getZExtValue())};
}

void drts::eraseUnusedSites(Module &M) {
  for (const StringRef Prefix : {SiteName, TextName}) {
    for (GlobalVariable &Var : make_early_inc_range(M.globals())) {
      if (!Var.getName().starts_with(Prefix))
        continue;
      // A site refers to itself.
      Constant *Fields = Var.getInitializer();
      Var.setInitializer(nullptr);
      if (isa<ConstantStruct>(Fields) && Fields->use_empty())
        Fields->destroyConstant();
      else
        Var.setInitializer(Fields);
      Var.removeDeadConstantUsers();
      if (Var.use_empty())
        Var.eraseFromParent();
      else if (!Var.hasInitializer())
        Var.setInitializer(Constant::getNullValue(Var.getValueType()));
    }
  }
}
