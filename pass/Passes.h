// The passes of the plugin, in the order in which they run.
#pragma once

#include "llvm/IR/PassManager.h"

namespace drts {

/// Runs at -O0 too.
// NOLINTNEXTLINE(bugprone-crtp-constructor-accessibility)
template <typename Derived> struct RequiredPass : llvm::PassInfoMixin<Derived> {
  static bool isRequired() { return true; }
};

/// Inserts the drts_phase calls that --drts-phases asks for.
struct PhaseMarkersPass : RequiredPass<PhaseMarkersPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

/// Defines the count, by inserting charges and polls as markers.
struct InstrumentPass : RequiredPass<InstrumentPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

/// Merges the charges that inlining and unrolling have brought together.
struct MergeChargesPass : llvm::PassInfoMixin<MergeChargesPass> {
  llvm::PreservedAnalyses run(llvm::Function &F,
                              llvm::FunctionAnalysisManager &);
};

/// Replaces the markers with a budget that is held in a register.
struct LowerPass : RequiredPass<LowerPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

/// Whether InstrumentPass has seen the module. Bitcode that is compiled again
/// must not be counted again.
bool isInstrumented(const llvm::Module &M);

} // namespace drts
