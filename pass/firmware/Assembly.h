// Puts the runtime's hooks into the firmware's own assembly.
#pragma once

#include "Sites.h"
#include "llvm/IR/Instructions.h"

namespace drts {

/// \p Original is a call for which getAssemblyOf gives a text. It may be
/// erased.
void hookAssembly(llvm::CallInst &Original, SiteTable &Sites);

} // namespace drts
