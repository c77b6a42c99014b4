// The library calls that a prices file asks to run aside.
#pragma once

#include "Sites.h"
#include "count/Pricing.h"

namespace drts {

/// Tells the runtime where each call begins and ends.
void markAsideCalls(llvm::ArrayRef<AsideCall> Calls, const Prices &File,
                    SiteTable &Sites);

/// Sends the process's allocations through the runtime, if \p M is sure to be
/// in the executable. This comes after the optimizer, which knows them by name.
void defineHeapFunctions(llvm::Module &M);

} // namespace drts
