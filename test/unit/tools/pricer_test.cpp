#include "prices/pricer.h"

#include <fstream>
#include <random>

#include <gmock/gmock.h>

#include "made_profile.h"
#include "support/files.h"
#include "wcei/fit.h"

namespace drts::tool {
namespace {

// Three loops that cost these ticks an iteration, each with a work of 10.
constexpr std::array<int64_t, 3> kTicks{14, 250, 9000};
constexpr uint32_t kWork = 10;
constexpr int64_t kIntervalTicks = 2'000'000;

PlaceKey loop(size_t index) {
  return {"app.c", "run", "loop " + std::to_string(index + 1)};
}

// Each interval mixes the loops, in proportions that last for a few milliseconds.
Profile measure(uint32_t seed, double slowness = 1) {
  std::mt19937 random(seed);
  MadeProfile made;
  made.slice(made.task("main"));
  for (size_t i = 0; i < kTicks.size(); ++i) {
    made.get().places.push_back({.key = loop(i), .price = {1, 0}});
  }
  std::array<int64_t, 3> shares{};
  for (int interval = 0; interval < 3000; ++interval) {
    std::vector<Profile::Tally> tallies;
    int64_t work = 0;
    int64_t ticks = 0;
    for (uint32_t i = 0; i < kTicks.size(); ++i) {
      shares[i] = interval % 150 == 0 ? 1 + static_cast<int64_t>(random() % 60) : shares[i];
      const auto count = static_cast<uint32_t>(kIntervalTicks * shares[i] / 100 / kTicks[i]);
      tallies.push_back({i, count * kWork, count, 0});
      work += int64_t{count} * kWork;
      ticks += count * kTicks[i];
    }
    const double noise = 0.98 + 0.04 * static_cast<double>(random() % 101) / 100;
    made.add(work, {static_cast<int64_t>(static_cast<double>(ticks) * slowness * noise /
                                         abi::kPricedTicksPerNs)});
    made.get().intervals.back().tallies = tallies;
  }
  return made.get();
}

Prices prices_of(const std::vector<Profile>& profiles) {
  return fit_prices(profiles, kNsPerMs, DRTS_SOLVER);
}

FittedFunction fit_under(const Prices& prices, const Profile& profile) {
  const Profile priced = repriced(profile, prices);
  return fit_profiles({&priced, 1}).functions.at(0);
}

TEST(Prices, AreFoundFromMixedIntervalsAndHoldOnAnotherInput) {
  for (uint32_t seed = 1; seed <= 5; ++seed) {
    SCOPED_TRACE(seed);
    const Prices prices = prices_of({measure(seed)});
    for (size_t i = 0; i < kTicks.size(); ++i) {
      const Price price = prices.places.at(loop(i)).price;
      EXPECT_NEAR(
          static_cast<double>(price.factor * kWork + price.each) / static_cast<double>(kTicks[i]),
          1, 0.05);
    }
    const Profile other = measure(seed + 100);
    EXPECT_GT(fit_profiles({&other, 1}).functions.at(0).worst_loss(), 0.5);
    EXPECT_LT(fit_under(prices, other).worst_loss(), 0.08);
  }
}

TEST(Prices, CoverTheSlowerOfTwoMachines) {
  const Prices prices = prices_of({measure(1), measure(2, 2)});
  EXPECT_NEAR(fit_under(prices, measure(3, 2)).wcei_rate, 0.9 * abi::kPricedTicksPerNs, 5);
}

// The loop around it runs exactly as often as the call does.
TEST(Prices, GiveALibraryCallItsOwnTime) {
  const PlaceKey call{"app.c", "run", "call compress2"};
  MadeProfile made;
  made.slice(made.task("main"));
  made.get().places = {{.key = loop(0), .price = {1, 0}},
                       {.key = loop(1), .price = {1, 0}},
                       {.key = call, .price = {1, 0}}};
  for (int i = 0; i < 1000; ++i) {
    const bool calls = i % 100 == 50;
    made.add(calls ? 30 : 100'000, {calls ? 6 * kNsPerMs : 20'000});
    made.get().intervals.back().tallies =
        calls ? std::vector<Profile::Tally>{{0, 10, 1, 0}, {2, 20, 1, 5'000'000}}
              : std::vector<Profile::Tally>{{1, 100'000, 10'000, 0}};
  }
  const Prices prices = prices_of({made.get()});
  EXPECT_NEAR(static_cast<double>(prices.places.at(call).price.each), 6e8, 1e6);
  EXPECT_FALSE(prices.places.contains(loop(0)));
}

TEST(Prices, LeaveTheDefaultAloneIfLittleCodeRan) {
  MadeProfile made;
  made.slice(made.task("main")).get().places = {{.key = loop(0), .price = {1, 0}}};
  for (int i = 0; i < 200; ++i) {
    made.add(10, {5000}).get().intervals.back().tallies = {{0, 10, 1, 0}};
  }
  EXPECT_EQ(prices_of({made.get()}).default_factor, Prices().default_factor);
}

TEST(Prices, ChangeTheJobsOfAnEarlierMeasurement) {
  MadeProfile made;
  made.slice(made.task("t")).get().places = {{.key = loop(0), .price = {1, 0}}};
  made.add(1000, {1}).get().intervals.back().tallies = {{0, 1000, 0, 0}};
  made.get().loops.push_back({.name = "t", .phases = {{"", 1000}}});
  Prices prices;
  prices.places[loop(0)] = {{70, 1}};
  EXPECT_EQ(repriced(made.get(), prices).loops[0].phases[0].ticks, 70'000);
}

TEST(Prices, ReadAsTheyAreWritten) {
  Prices prices = prices_of({measure(1)});
  prices.aside["a \"name\""] = {0, 1000};
  prices.places[{"a\\b.c", "operator\"\"_m(int)", "call (pointer) #2"}] = {{0, 5}};
  const TemporaryFolder folder;
  std::ofstream(folder.file("prices.json")) << prices_text(prices);
  Prices read;
  Problem problem;
  ASSERT_TRUE(read.read(folder.file("prices.json").c_str(), problem)) << problem.c_str();
  EXPECT_EQ(prices_text(read), prices_text(prices));
  ++read.places.begin()->second.line;
  EXPECT_EQ(read.id().view(), prices.id().view());
  ++read.places.begin()->second.price.each;
  EXPECT_NE(read.id().view(), prices.id().view());
}

}  // namespace
}  // namespace drts::tool
