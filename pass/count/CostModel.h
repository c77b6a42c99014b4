// How many ticks an instruction costs.
#pragma once

#include "Config.h"
#include "count/SourceView.h"
#include "llvm/IR/Instruction.h"

namespace drts {

/// Ticks, and for a library call whose size is not a constant, the "per 32
/// bytes" weight times Size / 32, rounded up.
struct Cost {
  int64_t Ticks = 0;
  llvm::Value *Size = nullptr;
};

/// Under `portable`, a copy of up to this size is one load and one store.
inline constexpr uint64_t SmallObjectBytes = 256;

class CostModel {
public:
  explicit CostModel(const Config &C) : C(C) {}

  Cost of(const llvm::Instruction &I, const SourceView &View) const;

  /// The callee, if the code that runs is sure to be the body at hand and is
  /// counted. Otherwise the call is treated as one to a library.
  const llvm::Function *countedCallee(const llvm::CallBase &Call) const;

  int64_t weight(Weight W) const { return C.Costs[W]; }

private:
  Cost ofCall(const llvm::CallBase &Call, const SourceView &View) const;
  int64_t ofFixedSize(const llvm::CallBase &Call, uint64_t Bytes,
                      const SourceView &View) const;
  int64_t ofIntrinsic(const llvm::CallBase &Call) const;

  const Config &C;
};

inline constexpr llvm::StringLiteral UncountedAttribute = "drts-uncounted";

/// Whether the pass counts the function's body.
bool isCounted(const llvm::Function &F);

/// Whether the program defines the function in place of a library's leaf, as
/// it may `memcpy`. Calls to it are charged from the table, and are made with
/// the budget in a register, so it must run with the counter off.
bool replacesLibraryLeaf(const llvm::Function &F);

} // namespace drts
