// Holds the analysis against the scheduler core itself.
#include <gtest/gtest.h>

#include "analysis/random_task_set.h"
#include "analysis/response_times.h"

namespace drts::test {
namespace {

constexpr uint64_t kSets = 1'000;

// Fails for any response past its bound. Returns the median of bound / worst response.
double check_bounds(Recipe recipe) {
  std::vector<double> ratios;
  size_t tasks = 0;
  int64_t preemptions = 0;
  int exceeded = 0;
  for (uint64_t seed = 0; seed < kSets; ++seed) {
    const Simulation simulation = simulate_random_task_set(seed, recipe);
    const std::vector<tool::TaskBound> bounds = tool::bound_responses(simulation.set);
    tasks += bounds.size();
    preemptions += simulation.preemptions;
    for (size_t task = 0; task < bounds.size(); ++task) {
      const int64_t seen = simulation.worst_responses[task].value;
      const VirtualTime bound = bounds[task].response;
      EXPECT_LE(seen, bound.value) << "seed " << seed << ", task " << task;
      exceeded += seen > bound.value ? 1 : 0;
      if (!bound.is_infinite()) {
        ratios.push_back(static_cast<double>(bound.value) / static_cast<double>(seen));
      }
    }
  }
  // Neither an analysis that gives up nor a run with no contention may pass.
  EXPECT_GT(ratios.size(), tasks * 3 / 4);
  EXPECT_GT(preemptions, 50 * kSets);

  std::ranges::sort(ratios);
  const auto percentile = [&](size_t p) { return ratios.at((ratios.size() - 1) * p / 100); };
  std::printf("%" PRIu64 " sets, %zu tasks, %zu with a bound, %" PRId64
              " preemptions: %d exceeded; bound / worst response: least %.3f, median %.3f, "
              "p90 %.3f\n",
              kSets, tasks, ratios.size(), preemptions, exceeded, percentile(0), percentile(50),
              percentile(90));
  return percentile(50);
}

TEST(Simulation, BoundsHoldAndAreTightForIndependentTasksReleasedTogether) {
  EXPECT_LE(check_bounds({.together = true}), 1.10);
}

TEST(Simulation, BoundsHoldForIndependentTasksWithOffsets) {
  check_bounds({});
}

TEST(Simulation, BoundsHoldWithTurnsLocksChargesAndSuspensions) {
  check_bounds({.everything = true});
}

TEST(Simulation, BoundsHoldWithAllOfThoseReleasedTogether) {
  check_bounds({.together = true, .everything = true});
}

}  // namespace
}  // namespace drts::test
