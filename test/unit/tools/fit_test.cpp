#include "wcei/fit.h"

#include <cmath>
#include <fstream>
#include <memory>
#include <random>

#include <gmock/gmock.h>

#include "drts/format/model.h"
#include "made_profile.h"
#include "support/diagnostics.h"
#include "support/files.h"
#include "support/strings.h"
#include "wcei/fit_report.h"
#include "wcei/model_text.h"

namespace drts::tool {
namespace {

constexpr FitOptions kNoMargin{.unit_ns = kNsPerMs, .margin = 0};

Fit fit_of(MadeProfile& made, const FitOptions& options = kNoMargin) {
  return fit_profiles({&made.get(), 1}, options);
}

// The function that the runtime would use.
class ReadModel {
 public:
  explicit ReadModel(const Fit& fit) {
    const TemporaryFolder folder;
    std::ofstream(folder.file("model.json")) << model_text(functions_of(fit));
    Problem problem;
    EXPECT_TRUE(model_->read(folder.file("model.json").c_str(), problem)) << problem.c_str();
  }

  Wcei of(std::string_view task, std::string_view phase = "") const {
    return model_->wcei(model_->find(task, phase));
  }
  const Model& get() const { return *model_; }

 private:
  std::unique_ptr<Model> model_ = std::make_unique<Model>();
};

bool warns(const Fit& fit, MadeProfile& made, const std::string& text) {
  return join(fit_warnings(fit, {&made.get(), 1}), "\n").find(text) != std::string::npos;
}

// Tries every window and every part of the curve, a nanosecond at a time.
class Oracle {
 public:
  void add(int64_t ticks, std::vector<int64_t> times) {
    std::ranges::sort(times);
    const int64_t ns = std::max<int64_t>(times[times.size() / 2], 1);
    for (int64_t i = 0; i < ns; ++i) {
      ticks_by_.push_back(ticks_by_.back() + static_cast<double>(ticks) / static_cast<double>(ns));
    }
  }

  std::vector<double> rates(size_t unit) const {
    unit = std::min(unit, ticks_by_.size() - 1);
    std::vector<double> result;
    for (size_t end = unit; end < ticks_by_.size(); ++end) {
      result.push_back((ticks_by_[end] - ticks_by_[end - unit]) / static_cast<double>(unit));
    }
    return result;
  }

  double shortfall(double rate) const {
    double largest = 0;
    for (size_t end = 0; end < ticks_by_.size(); ++end) {
      for (size_t begin = 0; begin < end; ++begin) {
        largest = std::max(
            largest, rate * static_cast<double>(end - begin) - (ticks_by_[end] - ticks_by_[begin]));
      }
    }
    return largest;
  }

 private:
  std::vector<double> ticks_by_{0};
};

TEST(Fit, AgreesWithBruteForceOnRandomProfiles) {
  for (uint32_t seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto below = [&](int64_t limit) { return static_cast<int64_t>(random() % limit); };
    const FitOptions options{.unit_ns = 1 + below(300),
                             .margin = static_cast<double>(below(3)) / 10};
    const int64_t latency = below(50);

    std::map<std::pair<std::string, std::string>, std::map<std::pair<size_t, uint32_t>, Oracle>>
        all;
    std::vector<Profile> profiles;
    for (int64_t count = 1 + below(3); count > 0; --count) {
      MadeProfile made(1 + below(5));
      made.get().counters[0].poll_bound = 0;
      for (const char* name : {"a", "b", "b"}) {
        made.task(name);
      }
      for (int slice = 0; slice < 12; ++slice) {
        const auto task = static_cast<uint32_t>(below(3));
        made.slice(task, latency);
        for (int64_t intervals = 1 + below(8); intervals > 0; --intervals) {
          const std::string phase = below(3) == 0 ? "p" : "";
          const int64_t ticks = below(8) == 0 ? 0 : below(900);
          std::vector<int64_t> times(made.get().runs);
          std::ranges::generate(times, [&] { return below(25); });
          made.phase(phase).add(ticks, times);
          all[{made.get().tasks[task].name, phase}][{profiles.size(), task}].add(ticks, times);
        }
      }
      profiles.push_back(made.get());
    }

    const Fit fit = fit_profiles(profiles, options);
    const ReadModel model(fit);
    ASSERT_EQ(fit.functions.size(), all.size());
    for (const FittedFunction& function : fit.functions) {
      const Wcei wcei = model.of(function.task, function.phase);
      const double slope = wcei.rate / 1e6 * (1 + options.margin);
      double lowest = INFINITY;
      double best = 0;
      double shortfall = 0;
      for (const auto& [thread, oracle] : all.at({function.task, function.phase})) {
        lowest = std::min(lowest, std::ranges::min(oracle.rates(options.unit_ns)));
        best = std::max(best, std::ranges::max(oracle.rates(options.unit_ns)));
        shortfall = std::max(shortfall, oracle.shortfall(slope));
      }
      EXPECT_NEAR(function.wcei_rate, lowest, 1e-7);
      EXPECT_NEAR(function.best_rate, best, 1e-7);
      EXPECT_NEAR(wcei.rate / 1e6, lowest / (1 + options.margin), 1.1e-6);
      EXPECT_NEAR(wcei.b.value, shortfall + slope * static_cast<double>(latency) + 0.5, 0.501);
    }
  }
}

TEST(Fit, TellsNoiseFromTheProgramsOwnVariation) {
  MadeProfile made(3);
  made.slice(made.task("t"));
  made.add(4'000'000, {4 * kNsPerMs, kNsPerMs, kNsPerMs});
  made.add(4'000'000, {kNsPerMs, 4 * kNsPerMs, kNsPerMs});
  made.add(3'000'000, {kNsPerMs, kNsPerMs, kNsPerMs});
  const Fit fit = fit_of(made);
  EXPECT_DOUBLE_EQ(fit.functions[0].worst_loss(), 0.25);
  EXPECT_DOUBLE_EQ(fit.functions[0].single_run_rate, 1);
  const std::string report = fit_report(fit, {&made.get(), 1}, kNoMargin);
  EXPECT_NE(report.find("3.000      4.000      25.00%  66.67%  3  15000"), std::string::npos)
      << report;
}

TEST(Fit, ComparesPhasesWithOneFunction) {
  MadeProfile made;
  made.slice(made.task("t")).phase("fast").repeat(20, 400'000, 100'000);
  made.phase("slow").at(7).repeat(20, 10'000, 100'000);
  const Fit fit = fit_of(made);
  const ReadModel model(fit);
  EXPECT_EQ(model.of("t", "fast").rate, 4'000'000U);
  EXPECT_EQ(model.of("t", "slow").rate, 100'000U);
  EXPECT_EQ(model.of("t", "unseen").rate, 100'000U);
  EXPECT_EQ(model.of("unseen").rate, 100'000U);
  EXPECT_DOUBLE_EQ(fit.without_phases.at(0).worst_loss(), 0.975);
  EXPECT_FALSE(warns(fit, made, "slowest window"));

  for (Profile::Interval& interval : made.get().intervals) {
    interval.phase = 0;
  }
  EXPECT_TRUE(warns(fit_of(made), made, "task 't' near app.c:7 is 20.5 times slower"));
}

TEST(Fit, TaskWithAlmostNoTicksKeepsTheDefaultRateAndPaysWithB) {
  MadeProfile made;
  const uint32_t idle = made.task("idle");
  const uint32_t busy = made.task("busy");
  for (int job = 0; job < 100; ++job) {
    made.slice(idle, 1000).add(40, {job == 50 ? 30'000 : 10'000});
    made.slice(busy, 1000).add(100'000, {50'000});
  }
  const ReadModel model(fit_of(made));
  EXPECT_EQ(model.of("idle"), (Wcei{1'000'000, {30'000 - 40 + 1000}}));
  EXPECT_EQ(model.of("new"), (Wcei{2'000'000, {2000}}));
}

TEST(Fit, LeavesOutWhatIsNotCountedCode) {
  MadeProfile made;
  made.slice(made.task("t")).repeat(20, 100'000, 100'000);
  made.mark(profile::kUncounted).add(500, {kNsPerSecond}).repeat(20, 100'000, 100'000);
  const Fit fit = fit_of(made);
  EXPECT_EQ(fit.functions[0].wcei.rate, 1'000'000U);
  EXPECT_EQ(fit.left_out_ns, kNsPerSecond);

  MadeProfile nothing;
  nothing.slice(nothing.task("t")).mark(profile::kUncounted).add(500, {kNsPerSecond});
  EXPECT_EQ(ReadModel(fit_of(nothing)).of("t"), (Wcei{1'000'000, {5000}}));
}

TEST(Fit, AStallInEachJobIsPaidForByBAndLeavesTheRateAlone) {
  MadeProfile made;
  const uint32_t main = made.task("main");
  const uint32_t task = made.task("t");
  made.slice(main).add(30, {9 * kNsPerMs}).add(30, {1000});
  for (int job = 0; job < 5; ++job) {
    made.slice(task).repeat(50, 80'000, 20'000).at(9).add(80'000, {3 * kNsPerMs});
  }
  made.slice(main).add(30, {7 * kNsPerMs});
  const Fit fit = fit_of(made);
  const ReadModel model(fit);
  EXPECT_EQ(model.of("t"), (Wcei{4'000'000, {4 * 3 * kNsPerMs}}));
  EXPECT_TRUE(warns(fit, made, "task 't' stalls for 3.000 ms near app.c:9"));
  EXPECT_EQ(model.of("new"), (Wcei{4'000'000, {0}}));
  EXPECT_EQ(model.of("main"), (Wcei{1'000'000, {970}}));
  EXPECT_EQ(fit.left_out_ns, 16 * kNsPerMs);
}

TEST(Fit, ManyStallsLowerTheRateToTheMean) {
  MadeProfile made;
  made.slice(made.task("t"));
  for (int i = 0; i < 20; ++i) {
    made.repeat(50, 80'000, 20'000).add(0, {2 * kNsPerMs}).repeat(50, 80'000, 20'000);
  }
  EXPECT_EQ(fit_of(made).functions[0].wcei, (Wcei{2'000'000, {2 * (2 * kNsPerMs + 5000)}}));
}

TEST(Fit, CodeThatIsAllStallsHasTheirRate) {
  MadeProfile made;
  made.slice(made.task("t")).repeat(100, 100, 200'000);
  EXPECT_EQ(fit_of(made).functions[0].wcei.rate, 500U);
}

TEST(Fit, LatencyLeavesOutAThreadsStartAndRareDelays) {
  MadeProfile made;
  const uint32_t task = made.task("t");
  for (int job = 0; job < 150; ++job) {
    made.slice(task, job % 100 == 0 ? kNsPerMs : 700).add(10'000, {10'000});
  }
  EXPECT_EQ(fit_of(made).functions[0].wcei.b.value, 700);
}

TEST(Fit, KeepsWithinTheModelsRanges) {
  MadeProfile made;
  made.slice(made.task("stuck")).add(5000, {10}).repeat(100, 0, 50'000);
  made.slice(made.task("stalled")).add(10, {5 * kNsPerSecond});
  made.slice(made.task("instant")).add(1'000'000'000, {0});
  const ReadModel model(fit_of(made));
  EXPECT_EQ(model.of("instant").rate, Wcei::kMaxRate);
  EXPECT_EQ(model.of("stuck").rate, 1U);
  const Wcei stalled = model.of("stalled");
  EXPECT_GE((stalled.b.value + 10) * Wcei::kRateUnit / stalled.rate, 5 * kNsPerSecond);
}

TEST(Fit, AnyNameGetsAFunctionThatBoundsIt) {
  const std::vector<std::string> names{"q\"\\\n\x01", "// #",    "\xc3\xa9", "Case",
                                       "case",        "version", "\xc3",     ""};
  MadeProfile made;
  int64_t ticks = 100'000;
  for (const std::string& name : names) {
    made.slice(made.task(name)).phase("").repeat(1, ticks, 1000).phase(name).repeat(1, ticks, 1000);
    ticks -= 10'000;
  }
  const Fit fit = fit_of(made);
  const ReadModel model(fit);
  for (size_t i = 0; i < 6; ++i) {
    EXPECT_EQ(model.of(names[i], names[i]).rate, (100 - 10 * i) * 1'000'000) << i;
  }
  EXPECT_EQ(model.of("\xc3", "\xc3").rate, 30'000'000U);
  EXPECT_TRUE(warns(fit, made, "other than UTF-8"));
}

TEST(Fit, TooManyFunctionsShareTheEnclosingOne) {
  MadeProfile made;
  constexpr int kCount = 900;
  for (int i = 1; i <= kCount; ++i) {
    made.slice(made.task(std::to_string(i))).phase("p").add(10'000, {1000 + i});
    made.phase("q").add(10'000, {3000 + i});
  }
  const Fit fit = fit_of(made);
  const ReadModel model(fit);
  EXPECT_LE(model.get().size(), Model::kMaxEntries);
  for (int i = 1; i <= kCount; ++i) {
    EXPECT_LE(model.of(std::to_string(i), "p").rate, 1e10 / (1000 + i));
    EXPECT_LE(model.of(std::to_string(i), "q").rate, 1e10 / (3000 + i));
  }
  EXPECT_TRUE(warns(fit, made, "a model holds up to 1024"));
}

TEST(Fit, RefusesProfilesWhoseTicksDiffer) {
  MadeProfile made;
  std::vector<Profile> profiles(2, made.slice(made.task("t")).add(1, {1}).get());
  profiles[1].path = "other.profile";
  profiles[1].counters[0].counter = abi::Counter::kOptimized;
  EXPECT_THAT([&] { fit_profiles(profiles); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("'other.profile'")));
}

TEST(Fit, KeepsTheQuantumAndTheTolerance) {
  MadeProfile made;
  made.get().quantum_ns = 2'500'000;
  made.get().tolerance_ns = 1234;
  made.slice(made.task("t")).add(1, {1});
  const ReadModel model(fit_of(made));
  EXPECT_EQ(model.get().quantum().value, 2'500'000);
  EXPECT_EQ(model.get().tolerance().value, 1234);
}

TEST(Fit, WarnsOfAMarkerInAHotLoop) {
  MadeProfile made;
  made.slice(made.task("t"));
  for (int i = 0; i < 2000; ++i) {
    made.phase("x").add(100, {100}).phase("y").add(100, {100});
  }
  EXPECT_TRUE(warns(fit_of(made), made, "phase 'x' lasts only 100 ticks at a time, 2000 times"));
}

}  // namespace
}  // namespace drts::tool
