// Tells the user's code from what the target and the -O level add to the front
// end's IR. The portable counter neither charges for the latter nor polls in
// it.
//
// These are free, each with a program in test/hazards/:
// - Accesses to locals, parameters and the return value, which the optimizer
//   keeps in registers.
// - Passing and returning a struct by value, and va_arg and its kin, which each
//   ABI does in its own way.
// - The masks and shifts of a bit-field, and the size of a copy of up to 256
//   bytes, since layouts differ. Each is a plain load or store.
// - Decoding a pointer to a member function, and testing a static's guard,
//   where Arm's C++ ABI differs.
// - The branches that leave a scope through its clean-ups.
// - std::string's test for overlapping buffers, which compares addresses, and
//   the pause in libstdc++'s atomic waits, which is a yield except on x86.
// - The pthread key that Asio uses off x86, beyond the cost of x86's
//   thread-local pointer.
// - __builtin_expect, __builtin_assume and lifetime markers, which exist only
//   when optimizing.
#pragma once

#include "count/ByValue.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallPtrSet.h"

namespace drts {

class SourceView {
public:
  /// A view in which all code is the user's, for IR that has been optimized.
  SourceView() = default;
  explicit SourceView(llvm::Function &F);

  bool isArtifact(const llvm::Instruction &I) const {
    return Artifacts.contains(&I);
  }

  /// Whether \p Address is in a local object or among the variable arguments.
  bool isLocal(const llvm::Value *Address) const;

  /// Whether \p Object can be seen by no other thread, for being one of those
  /// that the ABI moves around.
  bool isPrivate(const llvm::Value &Object) const;

  /// Where the operation that ends with \p I begins. A poll goes before all of
  /// it, so that other tasks see the same memory there on every target.
  llvm::Instruction &startOf(llvm::Instruction &I) const;

  /// What a call reads to pass its arguments by value.
  llvm::ArrayRef<ArgumentRead> argumentReads(const llvm::Instruction &I) const;

private:
  void findVariableArguments(llvm::Function &F);
  void noteCall(llvm::CallBase &Call);
  void noteStore(llvm::StoreInst &Store);
  void noteStart(llvm::Instruction &First, const llvm::Instruction &Operation);

  bool IsFrontEnd = false;
  llvm::SmallPtrSet<const llvm::Instruction *, 16> Artifacts;
  llvm::SmallPtrSet<const llvm::Value *, 4> VariableArguments;
  llvm::DenseMap<const llvm::Instruction *, llvm::Instruction *> Starts;
  llvm::DenseMap<const llvm::Instruction *, llvm::SmallVector<ArgumentRead, 2>>
      Reads;
};

} // namespace drts
