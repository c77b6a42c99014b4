// The places where a task leaves what drts can see, so that the runtime can
// name them in its reports.
#pragma once

#include "llvm/IR/PassManager.h"

namespace drts {

/// Whether \p F is a library function that reads the CPU's random numbers.
bool readsRandomDevice(const llvm::Function &F);

/// Has each instruction that reads real time or randomness, or enters the
/// kernel, report itself. Sets __drts_last_call before each call that may be to
/// uninstrumented code, for the watchdog. It comes after the optimizer, which
/// then decides as it would without.
struct EscapesPass : llvm::PassInfoMixin<EscapesPass> {
  static bool isRequired() { return true; }
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

} // namespace drts
