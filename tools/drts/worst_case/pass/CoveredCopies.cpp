// The plugin that drts-clang adds for -fsanitize=fuzzer.
//
// Coverage makes code several times slower, which would falsify its rate. So
// each function gets a copy, once its ticks are settled, and SanitizerCoverage
// sees only the copies. The originals stay as in a normal build, but for a test
// on entry.
#include "HandOver.h"
#include "LLVMCompat.h"
#include "drts/abi/worst_case.h"
#include "llvm/IR/GlobalIFunc.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace drts;

static constexpr StringLiteral CopiedFlag = "drts.covered";

static bool canCopy(const Function &F) {
  // A computed goto would jump from the copy into the original.
  return !F.isDeclarationForLinker() && !F.isVarArg() &&
         !F.hasFnAttribute(Attribute::Naked) &&
         !F.hasFnAttribute(Attribute::NoSanitizeCoverage) &&
         none_of(F.users(), IsaPred<GlobalIFunc, BlockAddress>) &&
         none_of(F, [](const BasicBlock &BB) { return BB.hasAddressTaken(); });
}

/// libFuzzer's own counters wrap at 256, and so cannot tell a longer loop.
static void countBlocks(Function &F) {
  IRBuilder<> B(F.getContext());
  auto *Type = ArrayType::get(B.getInt32Ty(), F.size());
  auto *Counts = new GlobalVariable(*F.getParent(), Type, /*isConstant=*/false,
                                    GlobalValue::PrivateLinkage,
                                    Constant::getNullValue(Type), "counts");
  Counts->setSection(worst_case::kCountSection);
  Counts->setAlignment(Align(4));
  appendToCompilerUsed(*F.getParent(), Counts);
  for (auto [Index, BB] : enumerate(F)) {
    B.SetInsertPoint(&BB, BB.getFirstNonPHIOrDbgOrAlloca());
    Value *Count = B.CreateConstInBoundsGEP2_64(Type, Counts, 0, Index);
    LoadInst *Before = B.CreateLoad(B.getInt32Ty(), Count);
    Before->setNoSanitizeMetadata();
    B.CreateStore(B.CreateAdd(Before, B.getInt32(1)), Count)
        ->setNoSanitizeMetadata();
  }
}

static void reportComparisons(Function &F) {
  for (Instruction &I : instructions(F)) {
    auto *Call = dyn_cast<CallInst>(&I);
    const Function *Callee = Call ? Call->getCalledFunction() : nullptr;
    if (!Callee || !Callee->isDeclaration() ||
        !is_contained(worst_case::kComparisons, Callee->getName()))
      continue;
    Call->setCalledFunction(F.getParent()->getOrInsertFunction(
        (worst_case::kComparisonPrefix + Callee->getName()).str(),
        Call->getFunctionType()));
    Call->removeFnAttr(Attribute::Memory);
  }
}

static void addCoveredCopy(Function &F) {
  F.removeFnAttr(Attribute::Memory);
  ValueToValueMapTy Map;
  Function &Copy = *CloneFunction(&F, Map);
  Copy.setName(F.getName() + ".covered");
  Copy.setLinkage(GlobalValue::InternalLinkage);
  Copy.setComdat(nullptr);
  Copy.removeFnAttr(Attribute::AlwaysInline);
  Copy.addFnAttr(Attribute::NoInline);
  countBlocks(Copy);
  reportComparisons(Copy);
  handOver(F, Copy, worst_case::kCovering);
}

namespace {
struct CoveredCopiesPass : PassInfoMixin<CoveredCopiesPass> {
  static bool isRequired() { return true; }

  PreservedAnalyses run(Module &M, ModuleAnalysisManager &) {
    if (M.getModuleFlag(CopiedFlag))
      return PreservedAnalyses::all();
    M.addModuleFlag(Module::Max, CopiedFlag, 1);
    for (Function *F : SmallVector<Function *>(make_pointer_range(M))) {
      if (canCopy(*F))
        addCoveredCopy(*F);
      if (!F->isDeclaration())
        F->addFnAttr(Attribute::NoSanitizeCoverage);
    }
    return PreservedAnalyses::none();
  }
};
} // namespace

// Callbacks run in the order of the plugins, and then clang's own. So this one
// comes after the counter has been lowered, and before SanitizerCoverage.
static void registerPasses(PassBuilder &PB) {
  PB.registerOptimizerLastEPCallback(
      [](ModulePassManager &PM, OptimizationLevel, auto...) {
        PM.addPass(CoveredCopiesPass());
      });
}

extern "C" LLVM_ATTRIBUTE_VISIBILITY_DEFAULT PassPluginLibraryInfo
llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "drts-fuzz", DRTS_VERSION, registerPasses};
}
