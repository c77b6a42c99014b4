// How counted code reaches the runtime's thread-local variables.
//
// LLVM takes a thread-local address for a constant of the function. But a fiber
// may make a call on one thread and get its result on another, and would then
// go on spending the first thread's budget. So only a variable's offset from
// the thread pointer is kept across a call, and never its address.
#pragma once

#include "llvm/IR/Function.h"

namespace drts {

/// Call this once \p F is lowered. With \p Shorten, the code is made smaller
/// where that costs no time.
void bindThreadLocals(llvm::Function &F, bool Shorten);

} // namespace drts
