// What -Rpass=drts and -Rpass-missed=drts print.
#pragma once

#include "fastpath/FastPathPlan.h"

namespace drts {

/// Call this before the plan is carried out.
void remarkOnPlan(llvm::Function &F, const FastPathPlan &Plan,
                  llvm::FunctionAnalysisManager &FAM);

/// Says of each loop that it has no fast path, for \p Reason.
void remarkOnSkipped(llvm::Function &F, llvm::StringRef Reason,
                     llvm::FunctionAnalysisManager &FAM);

} // namespace drts
