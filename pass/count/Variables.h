// Makes the program's variables act alike in every build.
#pragma once

#include "llvm/IR/Module.h"

namespace drts {

/// If a pointer starts as null and is only ever set to one value, GlobalOpt
/// takes it to have that value wherever it is followed. That would hide the
/// race of a task that comes too early. All else that GlobalOpt does to a
/// variable is true whichever task runs, so other variables are left to it.
void keepNullPointers(llvm::Module &M);

/// x86-64 aligns an array of 16 bytes or more to 16, so an allocator that
/// rounds an address in one would take another path on other targets.
void alignArrays(llvm::Module &M);

} // namespace drts
