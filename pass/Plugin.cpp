// Places the passes in clang's pipeline, and names them for opt.
#include "Config.h"
#include "LLVMCompat.h"
#include "Passes.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Utils/EntryExitInstrumenter.h"

using namespace llvm;
using namespace drts;

static bool isPortable() {
  return selectedCounter() == abi::Counter::kPortable;
}

template <typename Manager, typename Pass>
static void registerName(PassBuilder &PB, StringRef PassName) {
  PB.registerPipelineParsingCallback(
      [=](StringRef Name, Manager &PM, ArrayRef<PassBuilder::PipelineElement>) {
        if (Name == PassName)
          PM.addPass(Pass());
        return Name == PassName;
      });
}

static void registerPasses(PassBuilder &PB) {
  PB.registerPipelineStartEPCallback(
      [](ModulePassManager &PM, OptimizationLevel) {
        PM.addPass(FindIgnoredPass());
        PM.addPass(PhaseMarkersPass());
        if (!isPortable())
          return;
        // -finstrument-functions has added its calls by now only at -O0.
        PM.addPass(createModuleToFunctionPassAdaptor(
            EntryExitInstrumenterPass(/*PostInlining=*/false)));
        PM.addPass(InstrumentPass());
        PM.addPass(FirmwareHooksPass());
      });
  PB.registerPeepholeEPCallback([](FunctionPassManager &PM, OptimizationLevel) {
    if (!isPortable())
      return;
    PM.addPass(ScopeRestrictPass());
    PM.addPass(SelectChargesPass());
    PM.addPass(MergeChargesPass());
  });
  PB.registerLateLoopOptimizationsEPCallback(
      [](LoopPassManager &PM, OptimizationLevel) {
        if (isPortable())
          PM.addPass(SteerUnrollingPass());
      });
  PB.registerOptimizerEarlyEPCallback(
      [&PB](ModulePassManager &PM, OptimizationLevel Level, auto...) {
        if (!isPortable())
          return;
        FastPathsPass Pass;
        Pass.Optimizing = Level != OptimizationLevel::O0;
        if (Pass.Optimizing)
          Pass.CleanUp = PB.buildFunctionSimplificationPipeline(
              Level, ThinOrFullLTOPhase::None);
        PM.addPass(createModuleToFunctionPassAdaptor(std::move(Pass)));
      });
  PB.registerOptimizerLastEPCallback(
      [](ModulePassManager &PM, OptimizationLevel, auto...) {
        if (!isPortable()) {
          PM.addPass(InstrumentPass());
          PM.addPass(FirmwareHooksPass());
          PM.addPass(createModuleToFunctionPassAdaptor(FastPathsPass()));
        }
        PM.addPass(EscapesPass());
        PM.addPass(LowerPass());
      });

  registerName<ModulePassManager, PhaseMarkersPass>(PB, "drts-phase-markers");
  registerName<ModulePassManager, InstrumentPass>(PB, "drts-instrument");
  registerName<FunctionPassManager, MergeChargesPass>(PB, "drts-merge-charges");
  registerName<FunctionPassManager, SelectChargesPass>(PB,
                                                       "drts-select-charges");
  registerName<FunctionPassManager, ScopeRestrictPass>(PB,
                                                       "drts-scope-restrict");
  registerName<FunctionPassManager, FastPathsPass>(PB, "drts-fast-paths");
  registerName<ModulePassManager, EscapesPass>(PB, "drts-escapes");
  registerName<ModulePassManager, LowerPass>(PB, "drts-lower");
}

extern "C" LLVM_ATTRIBUTE_VISIBILITY_DEFAULT PassPluginLibraryInfo
llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "drts", DRTS_VERSION, registerPasses};
}
