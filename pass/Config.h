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
  std::optional<Prices> Tariff;
  /// G, if it is not 0. Firmware's follows from its bound on latency.
  int64_t FixedBound = 0;

  /// G.
  int64_t pollBound() const {
    if (FixedBound != 0)
      return FixedBound;
    return std::max(Costs.poll_bound(), Tariff ? Prices::kPollBound : 0);
  }

  /// What a weight of 1 takes of G, unless its price is higher.
  int64_t tickScale() const {
    return std::max<int64_t>(pollBound() / Costs.poll_bound(), 1);
  }

  /// For abi::Module::weights.
  std::string describeCosts() const;
};

abi::Counter selectedCounter();

/// Null if a file is bad, which is reported through \p Ctx, once.
const Config *getConfig(llvm::LLVMContext &Ctx);

} // namespace drts
