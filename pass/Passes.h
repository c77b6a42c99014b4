// The passes of the plugin, in the order in which they run.
#pragma once

#include "llvm/Analysis/LoopAnalysisManager.h"
#include "llvm/IR/PassManager.h"

namespace llvm {
class LPMUpdater;
} // namespace llvm

namespace drts {

/// Runs at -O0 too.
// NOLINTNEXTLINE(bugprone-crtp-constructor-accessibility)
template <typename Derived> struct RequiredPass : llvm::PassInfoMixin<Derived> {
  static bool isRequired() { return true; }
};

/// Marks the functions that the user leaves uncounted.
struct FindIgnoredPass : RequiredPass<FindIgnoredPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

/// Inserts the drts_phase calls that --drts-phases asks for.
struct PhaseMarkersPass : RequiredPass<PhaseMarkersPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

/// Defines the count, by inserting charges and polls as markers.
struct InstrumentPass : RequiredPass<InstrumentPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

/// In firmware, shows the runtime all that may let an exception in, read a
/// device or end the run. It changes no tick.
struct FirmwareHooksPass : RequiredPass<FirmwareHooksPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

/// Merges the charges that inlining and unrolling have brought together.
struct MergeChargesPass : llvm::PassInfoMixin<MergeChargesPass> {
  llvm::PreservedAnalyses run(llvm::Function &F,
                              llvm::FunctionAnalysisManager &);
};

/// Charges for the two sides of a short branch ahead of it, by a select.
struct SelectChargesPass : llvm::PassInfoMixin<SelectChargesPass> {
  llvm::PreservedAnalyses run(llvm::Function &F,
                              llvm::FunctionAnalysisManager &);
};

/// Lets the optimizer use `restrict` between polls.
struct ScopeRestrictPass : llvm::PassInfoMixin<ScopeRestrictPass> {
  llvm::PreservedAnalyses run(llvm::Function &F,
                              llvm::FunctionAnalysisManager &);
};

/// Has a loop with a constant count unrolled where markers would prevent that,
/// and keeps it rolled where only its poll-free copy gains by it.
struct SteerUnrollingPass : llvm::PassInfoMixin<SteerUnrollingPass> {
  llvm::PreservedAnalyses run(llvm::Loop &L, llvm::LoopAnalysisManager &,
                              llvm::LoopStandardAnalysisResults &AR,
                              llvm::LPMUpdater &);
};

/// Gives loops and short stretches of code poll-free copies.
struct FastPathsPass : RequiredPass<FastPathsPass> {
  /// Run on each function that has gained a copy.
  llvm::FunctionPassManager CleanUp{};
  /// If false, the pass only emits a remark that it made no copies.
  bool Optimizing = true;
  llvm::PreservedAnalyses run(llvm::Function &F,
                              llvm::FunctionAnalysisManager &);
};

/// Inserts a report to the runtime before each instruction that reads real time
/// or randomness, or enters the kernel. Sets __drts_last_call, for the
/// watchdog, before each call that may be to uninstrumented code. Shows the
/// runtime the loads that may read a device. It runs after the optimizer, so as
/// not to change its decisions.
struct EscapesPass : RequiredPass<EscapesPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

/// Replaces the markers with a budget that is kept in a register.
struct LowerPass : RequiredPass<LowerPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

/// Whether InstrumentPass has seen the module. Bitcode that is compiled again
/// must not be counted again.
bool isInstrumented(const llvm::Module &M);

} // namespace drts
