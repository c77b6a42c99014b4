// Recognizes how aggregates are passed and returned, which every ABI does in
// its own way: by loads into registers, through a copy, or in place.
#pragma once

#include "llvm/ADT/SmallVector.h"
#include "llvm/IR/Instructions.h"

namespace drts {

/// One read of an argument that is passed by value.
struct ArgumentRead {
  /// The load or the copy; the call itself if the code generator does it.
  llvm::Instruction *Reader;
  llvm::Value *Source;
  uint64_t Size;
};

llvm::SmallVector<ArgumentRead, 2> findArgumentReads(llvm::CallBase &Call);

/// Whether \p I copies to or from a stack slot that only the ABI needs.
bool isCopyForABI(const llvm::Instruction &I);

/// Whether \p Store puts a parameter or a returned aggregate into its object.
bool isUnpacking(const llvm::StoreInst &Store);

/// Whether \p Object is a local variable, a parameter or the return value,
/// wherever the ABI puts it.
bool isLocalObject(const llvm::Value &Object);

/// Whether \p Object is a local that one ABI would pass by address and another
/// would not. It is taken to be private, whatever is done with its address.
bool isInTransit(const llvm::Value &Object);

/// Whether \p U hands on a local's address only because the ABI says so.
bool isUseForABI(const llvm::Use &U);

} // namespace drts
