#include "phases/steps.h"

#include <algorithm>
#include <cmath>

namespace drts::tool {

std::vector<size_t> find_steps(std::span<const Reading> readings, double resolution,
                               double step_cost) {
  if (readings.empty()) {
    return {};
  }
  const auto [least, most] = std::ranges::minmax(readings, {}, &Reading::value);

  // Dynamic programming, as in Viterbi's algorithm: for each level, the cheapest fit of the
  // readings so far that ends on that level.
  struct Path {
    double level = 0;
    double cost = 0;
    size_t since = 0;
  };
  std::vector<Path> paths;
  for (auto i = std::lround(least.value / resolution); i <= std::lround(most.value / resolution);
       ++i) {
    paths.push_back({.level = static_cast<double>(i) * resolution});
  }

  // Where the last step is, in the cheapest fit up to each reading.
  std::vector<size_t> last_step(readings.size());
  double cheapest = 0;
  for (size_t i = 0; i < readings.size(); ++i) {
    for (Path& path : paths) {
      if (cheapest + step_cost < path.cost) {
        path.cost = cheapest + step_cost;
        path.since = i;
      }
      path.cost += readings[i].weight * std::abs(readings[i].value - path.level);
    }
    const Path& best = *std::ranges::min_element(paths, {}, &Path::cost);
    cheapest = best.cost;
    last_step[i] = best.since;
  }

  std::vector<size_t> steps;
  for (size_t end = readings.size(); end != 0; end = steps.back()) {
    steps.push_back(last_step[end - 1]);
  }
  std::ranges::reverse(steps);
  return steps;
}

}  // namespace drts::tool
