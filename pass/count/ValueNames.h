// Clang names the values that it emits, alike on every target and at every -O
// level. Where the IR itself does not tell the ABI's code from the user's, the
// portable counter goes by those names.
#pragma once

#include "llvm/IR/Value.h"

namespace drts {

/// The name without the number that makes it unique.
inline llvm::StringRef stemOf(const llvm::Value &V) {
  return V.getName().rtrim("0123456789");
}

} // namespace drts
