// Clang emits the body of a function that a library also has
// (available_externally) only when it optimizes, and its calls must count as
// library calls at every -O level.
#pragma once

#include "llvm/IR/Module.h"

namespace drts {

/// Drops them, except where the call would run no counted code either, as with
/// a string's size(). Those are left uncounted. always_inline ones stay, as the
/// library may not define them.
void dropBorrowedBodies(llvm::Module &M);

} // namespace drts
