// Tells the runtime where in the user's source each intercepted call is made.
#pragma once

#include "Config.h"
#include "Sites.h"

namespace drts {

/// Sets __drts_call_site before each call that leads to an interceptor, and
/// clears it after. Wrappers in library headers, such as std::mutex::lock,
/// leave it to their callers.
void markCallSites(llvm::Module &M, const Config &C, SiteTable &Sites);

} // namespace drts
