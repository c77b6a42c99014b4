#include "Config.h"
#include "CostModel.h"
#include "Passes.h"
#include "Sites.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/WithColor.h"

using namespace llvm;
using namespace drts;

/// Whether \p Wanted is the file's path, or its last few components.
static bool isFile(const DIScope &Scope, StringRef Wanted) {
  SmallString<128> Path("/");
  if (!sys::path::is_absolute(Scope.getFilename()))
    sys::path::append(Path, Scope.getDirectory());
  sys::path::append(Path, Scope.getFilename());
  sys::path::remove_dots(Path, /*remove_dot_dot=*/true);
  Wanted = sys::path::remove_leading_dotslash(Wanted);
  return Path == Wanted || Path.ends_with(("/" + Wanted).str());
}

/// Whether \p Wanted is the function's mangled name, or its own with any number
/// of the scopes around it.
static bool isFunction(const Function &F, StringRef Wanted) {
  if (F.getName() == Wanted)
    return true;
  Wanted.consume_back("()");
  ItaniumPartialDemangler Demangler;
  const std::string Mangled = F.getName().str();
  if (Demangler.partialDemangle(Mangled.c_str()) || !Demangler.isFunction())
    return F.getName() == Wanted;
  const auto Take = [](char *Text) {
    std::string Copy = Text;
    free(Text);
    return Copy;
  };
  const std::string Name =
      "::" + Take(Demangler.getFunctionDeclContextName(nullptr, nullptr)) +
      "::" + Take(Demangler.getFunctionBaseName(nullptr, nullptr));
  return StringRef(Name).ends_with(("::" + Wanted).str());
}

/// Where in \p F the phase begins; null if it is elsewhere.
static Instruction *findPlace(Function &F, const PhasePoint &Point) {
  const DISubprogram *SP = F.getSubprogram();
  if (!Point.Function.empty()) {
    return isFunction(F, Point.Function)
               ? &*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca()
               : nullptr;
  }
  if (!SP || !isFile(*SP, Point.File))
    return nullptr;
  for (BasicBlock *BB : ReversePostOrderTraversal<Function *>(&F))
    for (Instruction &I : make_range(BB->getFirstInsertionPt(), BB->end()))
      if (I.getDebugLoc() && I.getDebugLoc().getLine() == Point.Line)
        return &I;
  return nullptr;
}

static void insertMarker(Instruction &Before, StringRef Phase) {
  IRBuilder<> B(&Before);
  B.SetCurrentDebugLocation(getLocationNear(Before));
  FunctionCallee Callee = Before.getModule()->getOrInsertFunction(
      abi::kPhase, B.getVoidTy(), B.getPtrTy());
  B.CreateCall(Callee, B.CreateGlobalString(Phase, "drts.phase"))
      ->setDoesNotThrow();
}

PreservedAnalyses PhaseMarkersPass::run(Module &M, ModuleAnalysisManager &) {
  const Config *C = getConfig(M.getContext());
  if (!C || C->Phases.empty() || isInstrumented(M))
    return PreservedAnalyses::all();

  for (const PhasePoint &Point : C->Phases) {
    bool Placed = false;
    for (Function &F : M) {
      if (Instruction *Place = isCounted(F) ? findPlace(F, Point) : nullptr) {
        insertMarker(*Place, Point.Phase);
        Placed = true;
      }
    }
    // A marker for any other file may well belong to another object.
    const auto IsInThatFile = [&](const Function &F) {
      return F.getSubprogram() &&
             isFile(*F.getSubprogram()->getUnit(), Point.File);
    };
    if (!Placed && Point.Function.empty() && any_of(M, IsInThatFile))
      WithColor::warning() << "drts: phase '" << Point.Phase << "' begins at "
                           << Point.File << ":" << Point.Line
                           << ", where there is no code\n";
  }
  return PreservedAnalyses::none();
}
