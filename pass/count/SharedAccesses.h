// Finds the accesses to memory that another thread could see.
#pragma once

#include "count/SourceView.h"
#include "drts/abi/abi.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/IR/Instruction.h"

namespace drts {

struct SharedAccess {
  llvm::Value *Address;
  llvm::Value *Size; // 0 if it is not known, as for a string.
  abi::Access Direction;
};

class SharedAccessFinder {
public:
  explicit SharedAccessFinder(const SourceView &View) : View(View) {}

  /// A copy has two: its source, then its destination.
  llvm::SmallVector<SharedAccess, 2> find(llvm::Instruction &I);

private:
  bool isShared(const llvm::Value *Address);

  const SourceView &View;
  llvm::DenseMap<const llvm::Value *, bool> SlotEscapes;
};

} // namespace drts
