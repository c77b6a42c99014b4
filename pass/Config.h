// The plugin's options, with the files that they name read in.
#pragma once

#include "drts/abi/abi.h"
#include "drts/format/ignore_list.h"
#include "drts/format/phases.h"
#include "drts/format/weights.h"

#include <vector>

namespace llvm {
class LLVMContext;
} // namespace llvm

namespace drts {

struct Config {
  abi::Counter Counter;
  abi::Preempt Preempt;
  bool FastPaths;
  Weights Costs;
  std::vector<PhaseMarker> Phases;
  IgnoreList Ignored;
};

abi::Counter selectedCounter();

/// Null if a file is bad, which is reported through \p Ctx, once.
const Config *getConfig(llvm::LLVMContext &Ctx);

} // namespace drts
