// Finds the steps in a noisy series.
#pragma once

#include <span>
#include <vector>

namespace drts::tool {

struct Reading {
  double value = 0;
  double weight = 1;
};

// Returns where each level stretch begins, 0 included. The levels are multiples of `resolution`,
// and minimize the weighted distance of the readings from them, plus `step_cost` for each step.
// Takes time linear in the readings, times the levels that they span.
std::vector<size_t> find_steps(std::span<const Reading> readings, double resolution,
                               double step_cost);

}  // namespace drts::tool
