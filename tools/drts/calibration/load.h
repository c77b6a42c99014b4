// What calibration knows of a piece of work: how long it takes, and what it is made of.
#pragma once

#include <array>
#include <string>

#include "drts/format/weights.h"

namespace drts::tool {

inline constexpr size_t kClasses = Weights::kKeys.size();

struct Load {
  std::string name;
  double ns = 0;
  std::array<double, kClasses> counts{};  // How often it pays each weight.
  double fixed_ticks = 0;                 // Those of modelled calls, which no weight changes.

  double ticks_under(const Weights& weights) const {
    double ticks = fixed_ticks;
    for (size_t i = 0; i < kClasses; ++i) {
      ticks += counts[i] * static_cast<double>(weights[static_cast<Weight>(i)]);
    }
    return ticks;
  }
};

}  // namespace drts::tool
