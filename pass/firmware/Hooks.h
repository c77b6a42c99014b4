// The calls that FirmwareHooksPass puts in place of volatile accesses.
#pragma once

#include "llvm/IR/Module.h"

namespace drts {

/// Makes plain accesses again of those that the optimizer has shown to be to
/// ordinary memory.
void removeNeedlessHooks(llvm::Module &M);

} // namespace drts
