// Marks the code that runs while libc has taken an internal lock. No
// interceptor sees such a lock, so after a preemption there the next task could
// block on it in the kernel.
#pragma once

#include "Sites.h"

namespace drts {

/// Brackets the body of the program's own malloc and its kin, and each call to
/// the dynamic loader or to error and its kin. It costs no ticks, so it comes
/// after they are planned.
void markLibcLocks(llvm::Module &M, SiteTable &Sites);

} // namespace drts
