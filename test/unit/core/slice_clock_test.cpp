#include "core/slice_clock.h"

#include <gtest/gtest.h>

#include <random>

namespace drts::core {
namespace {

using Wide = __int128;
constexpr int64_t kUnit = Wcei::kRateUnit;
constexpr int64_t kFastest = Wcei::kMaxRate * 5 / 4;  // Under a seed.
constexpr int kTrials = 100'000;

Wide divide_up(Wide dividend, Wide divisor) {
  return (dividend + divisor - 1) / divisor;
}

int64_t saturate(Wide value) {
  return static_cast<int64_t>(std::min<Wide>(value, INT64_MAX));
}

class SliceClockTest : public testing::Test {
 protected:
  // Every order of magnitude is as likely as any other.
  int64_t any_up_to(int64_t most) {
    const uint64_t bits = random_() >> (random_() % 64);
    return static_cast<int64_t>(bits % (static_cast<uint64_t>(most) + 1));
  }
  Wcei any_wcei() {
    return {static_cast<uint32_t>(1 + any_up_to(kFastest - 1)), {any_up_to(1'000'000'000)}};
  }

 private:
  std::mt19937_64 random_{1};
};

TEST_F(SliceClockTest, TimeIsTicksAndBOverTheRateRoundedUpAndSaturating) {
  int saturated = 0;
  for (int i = 0; i < kTrials; ++i) {
    const Wcei wcei = any_wcei();
    const int64_t start = any_up_to(INT64_MAX);
    const int64_t ticks = any_up_to(INT64_MAX / 2);
    SliceClock clock({start}, wcei);
    clock.charge({ticks});
    ASSERT_EQ(clock.now().value,
              saturate(start + divide_up(Wide{ticks + wcei.b.value} * kUnit, wcei.rate)));
    saturated += clock.now().is_infinite() ? 1 : 0;
  }
  EXPECT_GT(saturated, 0);
}

TEST_F(SliceClockTest, BudgetIsTheWceiRoundedDownAndSaturating) {
  int saturated = 0;
  for (int i = 0; i < kTrials; ++i) {
    const Wcei wcei = any_wcei();
    const int64_t start = any_up_to(INT64_MAX / 2);
    const int64_t span = any_up_to(INT64_MAX / 2);
    const int64_t ticks = any_up_to(INT64_MAX / 2);
    SliceClock clock({start}, wcei);
    clock.charge({ticks});
    const int64_t gross = saturate(Wide{span} * wcei.rate / kUnit);
    ASSERT_EQ(clock.ticks_until({start + span}).value,
              gross == INT64_MAX ? gross : gross - wcei.b.value - ticks);
    saturated += gross == INT64_MAX ? 1 : 0;
  }
  EXPECT_GT(saturated, 0);
}

TEST_F(SliceClockTest, BudgetIsInfiniteWithNoEventAndNegativeAfterOne) {
  const SliceClock clock({100}, {1, {0}});
  EXPECT_TRUE(clock.ticks_until(VirtualTime::infinite()).is_infinite());
  EXPECT_EQ(clock.ticks_until({100}).value, 0);
  EXPECT_LT(clock.ticks_until({99}).value, 0);
}

TEST_F(SliceClockTest, BudgetIsTheLastTickBeforeTheInstantAfterAPhaseChangeToo) {
  for (int i = 0; i < kTrials; ++i) {
    SliceClock clock({any_up_to(1'000'000)}, any_wcei());
    clock.charge({any_up_to(1'000'000)});
    clock.change(any_wcei());
    const VirtualTime instant = clock.now() + VirtualTime{any_up_to(1'000'000'000'000)};
    const Ticks budget = clock.ticks_until(instant);
    ASSERT_GE(budget.value, 0);
    clock.charge(budget);
    ASSERT_LE(clock.now().value, instant.value);
    clock.charge({1});
    ASSERT_GT(clock.now().value, instant.value);
  }
}

TEST_F(SliceClockTest, PhaseChangeStaysWithinAMillionthOfATickOfExactTime) {
  for (int i = 0; i < kTrials; ++i) {
    const Wcei first = any_wcei();
    const Wcei second = any_wcei();
    const int64_t before = any_up_to(1'000'000'000);
    const int64_t after = any_up_to(1'000'000'000);
    SliceClock clock({0}, first);
    clock.charge({before});
    clock.change(second);
    clock.charge({after});

    const int64_t increase = std::max<int64_t>(second.b.value - first.b.value, 0);
    const Wide denominator = Wide{first.rate} * second.rate;
    const Wide exact = Wide{before + first.b.value} * kUnit * second.rate +
                       Wide{after + increase} * kUnit * first.rate;
    ASSERT_GE(clock.now().value, saturate(divide_up(exact, denominator)));
    ASSERT_LE(clock.now().value, saturate(divide_up(exact + first.rate, denominator)));
  }
}

TEST_F(SliceClockTest, MarkersThatChangeNothingCostNoTime) {
  const Wcei wcei{7 * kUnit, {10}};
  SliceClock clock({0}, wcei);
  for (int i = 0; i < 690; ++i) {
    clock.charge({1});
    clock.change(wcei);
  }
  EXPECT_EQ(clock.now().value, 100);
}

TEST_F(SliceClockTest, TimeNeverRunsBack) {
  for (int i = 0; i < kTrials / 20; ++i) {
    SliceClock clock({any_up_to(INT64_MAX)}, any_wcei());
    for (int step = 0; step < 20; ++step) {
      const VirtualTime before = clock.now();
      if (step % 2 == 0) {
        clock.change(any_wcei());
      } else {
        clock.charge({any_up_to(INT64_MAX)});
      }
      ASSERT_GE(clock.now().value, before.value);
    }
  }
}

}  // namespace
}  // namespace drts::core
