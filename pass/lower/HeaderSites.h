// Lets the runtime name the user's line for a poll in a header of the C++
// library. See drts/abi/header_site.h.
#pragma once

#include "Config.h"
#include "llvm/IR/Module.h"

namespace drts {

/// Gives each inlined poll the user's site, and sets __drts_header_site before
/// each call that leads to another. This comes after the optimizer, so that the
/// stores hinder nothing.
void markEntriesToHeaders(llvm::Module &M, const Config &C);

} // namespace drts
