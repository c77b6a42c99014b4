// The plugin's options, with the files that they name read in.
#pragma once

#include "drts/abi/abi.h"
#include "drts/format/ignore_list.h"
#include "drts/format/phases.h"
#include "drts/format/prices.h"
#include "drts/format/weights.h"

#include <optional>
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
  std::optional<Prices> PriceFile;
  /// If not 0, this is G. The wrapper sets it for firmware, from
  /// --drts-latency.
  int64_t FixedBound = 0;

  /// G: the most ticks between two polls.
  int64_t pollBound() const {
    if (FixedBound != 0)
      return FixedBound;
    return std::max(Costs.poll_bound(), PriceFile ? Prices::kPollBound : 0);
  }

  /// How many times larger G is than the weights alone would make it, as it is
  /// with prices. Polls are placed as if no price were below this.
  int64_t tickScale() const {
    return std::max<int64_t>(pollBound() / Costs.poll_bound(), 1);
  }

  /// For abi::Module::weights.
  std::string describeCosts() const;
};

abi::Counter selectedCounter();

/// Null if a file is bad. The first call reports that through \p Ctx.
const Config *getConfig(llvm::LLVMContext &Ctx);

} // namespace drts
