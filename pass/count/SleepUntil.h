// Tells the runtime the time that std::this_thread::sleep_until is given.
#pragma once

#include "llvm/IR/Module.h"

namespace drts {

/// libstdc++ turns that time into a relative sleep, and into no call at all if
/// it is past, so no interceptor sees the deadline. This comes after the count
/// is planned, and costs no ticks.
void markSleepUntil(llvm::Module &M);

} // namespace drts
