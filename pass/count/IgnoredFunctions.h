// The functions that the user leaves uncounted, by DRTS_UNCOUNTED or an ignore
// list.
//
// Such a function gets no charge and no poll of its own, and a call to it costs
// what a call into a library does. In every other way it is ordinary code: the
// counted functions that are inlined into it keep their markers, so the count
// is the same whatever the optimizer inlines.
#pragma once

#include "llvm/IR/Module.h"

namespace drts {

/// While this exists, isCounted() is false for those that FindIgnoredPass has
/// marked.
class IgnoredAsLibrary {
public:
  explicit IgnoredAsLibrary(llvm::Module &M);
  IgnoredAsLibrary(const IgnoredAsLibrary &) = delete;
  IgnoredAsLibrary &operator=(const IgnoredAsLibrary &) = delete;
  ~IgnoredAsLibrary();

private:
  llvm::SmallVector<llvm::Function *> Functions;
};

} // namespace drts
