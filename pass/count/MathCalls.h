// Keeps the results of libm's functions the same at every -O level.
#pragma once

#include "llvm/IR/Module.h"

namespace drts {

/// Makes each use of an inexact libm function a call that the optimizer leaves
/// alone. It would otherwise work some out with the compiler's own libm, and
/// turn others into cheaper ones, and either may round differently.
void pinMathCalls(llvm::Module &M);

} // namespace drts
