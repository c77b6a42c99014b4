#pragma once

#include <span>

#include "calibration/load.h"

namespace drts::tool {

// The weights under which the loads run closest to `rate` ticks per ns. Weights that the loads do
// not determine keep the proportions that they have in `before`. `solver_path` is for
// LinearProgram::solve.
Weights fit_weights(std::span<const Load> loads, const Weights& before, double rate,
                    const std::string& solver_path);

// The standard deviation of the logarithm of the loads' time per tick. 0 is a perfect fit.
double spread_of(std::span<const Load> loads, const Weights& weights);

}  // namespace drts::tool
