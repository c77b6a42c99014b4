#include "calibration/solver.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace drts::tool {
namespace {

constexpr double kRate = 50;

Load load_of(Weight weight, double count, double ns) {
  Load load{.name = "", .ns = ns};
  load.counts[static_cast<size_t>(weight)] = count;
  return load;
}

TEST(FitWeights, RecoversTheWeightsThatMadeTheTimes) {
  std::mt19937 random(1);
  Weights truth;
  for (size_t i = 0; i < kClasses; ++i) {
    truth[static_cast<Weight>(i)] *= 2 + static_cast<int64_t>(random() % 12);
  }
  std::vector<Load> loads(200);
  for (Load& load : loads) {
    for (int part = 0; part < 3; ++part) {
      const size_t i = random() % kClasses;
      load.counts[i] += 1e6 / static_cast<double>(truth[static_cast<Weight>(i)]);
    }
    load.fixed_ticks = static_cast<double>(random() % 1'000'000);
    load.ns = load.ticks_under(truth) / kRate;
  }
  const Weights fitted = fit_weights(loads, Weights(), kRate, DRTS_SOLVER);
  EXPECT_EQ(fitted.describe().view(), truth.describe().view());
  EXPECT_LT(spread_of(loads, fitted), 1e-9);
  EXPECT_GT(spread_of(loads, Weights()), 0.1);
}

TEST(FitWeights, SettlesBetweenLoadsThatDisagree) {
  const std::vector<Load> loads{load_of(Weight::kLoad, 1e6, 1e6), load_of(Weight::kLoad, 1e6, 4e6)};
  const Weights fitted = fit_weights(loads, Weights(), kRate, DRTS_SOLVER);
  EXPECT_NEAR(static_cast<double>(fitted[Weight::kLoad]), 2 * kRate, 0.3 * kRate);
  EXPECT_NEAR(spread_of(loads, fitted), std::log(2.0), 1e-9);
}

TEST(FitWeights, ScalesTheWeightsThatNoLoadPays) {
  const Weights before;
  const std::vector<Load> loads{load_of(Weight::kDivide, 1e6, 2.4e6)};
  const Weights fitted = fit_weights(loads, before, kRate, DRTS_SOLVER);
  EXPECT_EQ(fitted[Weight::kDivide], 10 * before[Weight::kDivide]);
  EXPECT_EQ(fitted[Weight::kThrow], 10 * before[Weight::kThrow]);
}

TEST(FitWeights, StaysWithinWhatAFileMayHold) {
  const std::vector<Load> loads{load_of(Weight::kCall, 1e6, 1e3), load_of(Weight::kThrow, 1, 1e5)};
  const Weights fitted = fit_weights(loads, Weights(), kRate, DRTS_SOLVER);
  EXPECT_EQ(fitted[Weight::kCall], 1);
  EXPECT_EQ(fitted[Weight::kThrow], Weights::kMax);
}

}  // namespace
}  // namespace drts::tool
