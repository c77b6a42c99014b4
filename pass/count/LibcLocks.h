// Marks the code in which libc holds a lock that no interceptor sees, and that
// the next task would wait for in the kernel.
#pragma once

#include "Sites.h"

namespace drts {

/// Brackets the body of the program's own malloc and its kin, and each call to
/// the dynamic loader or to error and its kin. It costs no ticks, so it comes
/// after they are planned.
void markLibcLocks(llvm::Module &M, SiteTable &Sites);

} // namespace drts
