#include "count/IgnoredFunctions.h"

#include "Config.h"
#include "Passes.h"
#include "count/CostModel.h"
#include "count/ExpectedNames.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral Ignored = "drts-ignored";
/// What DRTS_UNCOUNTED annotates a function with.
static constexpr StringLiteral Annotation = "drts_uncounted";

/// Removes the annotations too. Each refers to its function's address, which
/// would keep an inline function from getting a name of its own.
static SmallPtrSet<Value *, 8> takeAnnotated(Module &M) {
  SmallPtrSet<Value *, 8> Annotated;
  GlobalVariable *Table = M.getNamedGlobal("llvm.global.annotations");
  if (!Table || !Table->hasInitializer())
    return Annotated;
  SmallVector<Constant *> Others;
  for (Value *Operand : Table->getInitializer()->operands()) {
    auto *Entry = cast<Constant>(Operand);
    if (StringRef Text;
        getConstantStringInfo(Entry->getOperand(1), Text) && Text == Annotation)
      Annotated.insert(Entry->getOperand(0)->stripPointerCasts());
    else
      Others.push_back(Entry);
  }
  if (Annotated.empty())
    return Annotated;

  if (!Others.empty()) {
    auto *Ty = ArrayType::get(Others.front()->getType(), Others.size());
    auto *Rest = new GlobalVariable(M, Ty, false, Table->getLinkage(),
                                    ConstantArray::get(Ty, Others));
    Rest->copyAttributesFrom(Table);
    Rest->takeName(Table);
  }
  Table->eraseFromParent();
  for (Value *Object : Annotated)
    cast<Constant>(Object)->removeDeadConstantUsers();
  return Annotated;
}

/// Adds the path both as the compiler was given it and in absolute form.
static void addPath(IgnoreList::Names &Names, StringRef Kind, StringRef Path,
                    StringRef Folder) {
  Names.emplace_back(Kind, Path);
  Names.emplace_back(Kind, sys::path::remove_leading_dotslash(Path));
  SmallString<128> Full(sys::path::is_absolute(Path) ? "" : Folder);
  sys::path::append(Full, Path);
  sys::path::remove_dots(Full, /*remove_dot_dot=*/true);
  Names.emplace_back(Kind, Full.str());
}

static IgnoreList::Names namesOf(const Function &F, StringRef Folder) {
  IgnoreList::Names Names{{"fun", F.getName().str()}};
  // Mangled names differ between targets.
  if (std::string Name; nonMicrosoftDemangle(
          F.getName(), Name, /*CanHaveLeadingDot=*/true, /*ParseParams=*/false))
    Names.emplace_back("fun", Name);
  const StringRef MainFile = F.getParent()->getSourceFileName();
  addPath(Names, "mainfile", MainFile, Folder);
  if (const DISubprogram *SP = F.getSubprogram())
    addPath(Names, "src", SP->getFilename(), SP->getDirectory());
  else
    addPath(Names, "src", MainFile, Folder);
  return Names;
}

/// Prevents inlining into and of \p F. The optimized counter runs after the
/// inliner, and would take inlined code for part of its caller.
static void keepApart(Function &F) {
  if (!F.hasFnAttribute(Attribute::AlwaysInline))
    F.addFnAttr(Attribute::NoInline);
  for (Instruction &I : instructions(F))
    if (auto *Call = dyn_cast<CallBase>(&I);
        Call && !Call->hasFnAttr(Attribute::AlwaysInline))
      Call->setIsNoInline();
}

/// A declaration counts as a match, since it shows that the name is spelt
/// right.
static void reportUnmatched(Module &M, const IgnoreList &List,
                            StringRef Folder) {
  IgnoreList::Names Names;
  addPath(Names, "mainfile", M.getSourceFileName(), Folder);
  addPath(Names, "src", M.getSourceFileName(), Folder);
  for (const Function &F : M)
    append_range(Names, namesOf(F, Folder));
  llvm::sort(Names);
  Names.erase(llvm::unique(Names), Names.end());

  ExpectedNames Expected;
  for (const IgnoreList::Entry &Entry : List.entries())
    if (!Entry.is_optional)
      Expected.try_emplace(
          Entry.text,
          Expectation{Entry.matches(Names),
                      Entry.place + ": '" + Entry.text +
                          "' matches nothing in the program; "
                          "correct it, or list it under [drts-optional]"});
  reportMissingNames(M, Expected);
}

PreservedAnalyses FindIgnoredPass::run(Module &M, ModuleAnalysisManager &) {
  const Config *C = getConfig(M.getContext());
  if (!C || isInstrumented(M))
    return PreservedAnalyses::all();
  const SmallPtrSet<Value *, 8> Annotated = takeAnnotated(M);
  if (Annotated.empty() && C->Ignored.entries().empty())
    return PreservedAnalyses::all();

  SmallString<128> Folder;
  if (sys::fs::current_path(Folder))
    Folder.clear();
  for (Function &F : make_filter_range(M, isCounted)) {
    if (!Annotated.contains(&F) && !C->Ignored.ignores(namesOf(F, Folder)))
      continue;
    F.addFnAttr(Ignored);
    if (C->Counter == abi::Counter::kOptimized)
      keepApart(F);
  }
  reportUnmatched(M, C->Ignored, Folder);
  return PreservedAnalyses::none();
}

IgnoredAsLibrary::IgnoredAsLibrary(Module &M) {
  for (Function &F : M)
    if (F.hasFnAttribute(Ignored))
      Functions.push_back(&F);
  for (Function *F : Functions)
    F->addFnAttr(UncountedAttribute);
}

IgnoredAsLibrary::~IgnoredAsLibrary() {
  for (Function *F : Functions)
    F->removeFnAttr(UncountedAttribute);
}
