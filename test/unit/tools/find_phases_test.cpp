#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include "drts/format/phases.h"
#include "made_profile.h"
#include "phases/phases_text.h"
#include "phases/steps.h"
#include "support/files.h"
#include "support/strings.h"

namespace drts::tool {
namespace {

// A task whose intervals take about 20 us, give or take 8%.
class Program {
 public:
  explicit Program(uint32_t seed = 1) : random_(seed) { made_.slice(made_.task("main")); }

  Program& run(int intervals, double rate, const std::vector<uint32_t>& lines) {
    for (int i = 0; i < intervals; ++i) {
      made_.at(lines[random_() % lines.size()])
          .add(std::lround(rate * 20'000), {static_cast<int64_t>(18'400 + random_() % 3200)});
    }
    return *this;
  }

  MadeProfile& made() { return made_; }

  // Each phase's lines in order, with a star if it is marked for each caller.
  std::string phases() {
    std::vector<std::string> all;
    for (FoundPhase& phase : find_phases(made_.get())) {
      std::ranges::sort(phase.lines, {}, &Profile::Site::line);
      std::string text = phase.by_caller ? "*" : "";
      for (const Profile::Site& site : phase.lines) {
        text += std::to_string(site.line) + ",";
      }
      all.push_back(text);
    }
    return join(all, " ");
  }

 private:
  std::mt19937 random_;
  MadeProfile made_;
};

TEST(Steps, AreTheCheapestAccountOfRandomReadings) {
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    std::vector<Reading> readings(1 + random() % 9);
    std::ranges::generate(readings, [&] {
      return Reading{static_cast<double>(random() % 5), static_cast<double>(random() % 3)};
    });
    // Bit i of `steps` says that a level begins at reading i.
    const auto cost_with = [&](uint32_t steps) {
      double total = 0;
      std::array<double, 5> by_level{};
      for (size_t i = 0; i < readings.size(); ++i) {
        if (i != 0 && (steps >> i & 1) != 0) {
          total += std::ranges::min(std::exchange(by_level, {})) + 1.5;
        }
        for (size_t level = 0; level < by_level.size(); ++level) {
          by_level[level] +=
              readings[i].weight * std::abs(readings[i].value - static_cast<double>(level));
        }
      }
      return total + std::ranges::min(by_level);
    };
    uint32_t found = 0;
    for (const size_t step : find_steps(readings, 1, 1.5)) {
      found |= 1U << step;
    }
    for (uint32_t steps = 0; steps < 1U << readings.size(); ++steps) {
      ASSERT_LE(cost_with(found), cost_with(steps)) << round;
    }
  }
}

TEST(FindPhases, AUniformProgramHasNone) {
  for (uint32_t seed = 0; seed < 20; ++seed) {
    EXPECT_EQ(Program(seed).run(2000, 4, {1, 2, 3}).run(2000, 4.2, {4}).phases(), "") << seed;
  }
}

TEST(FindPhases, AMachineThatSlowsDownMakesNone) {
  EXPECT_EQ(Program().run(1000, 4, {1, 2}).run(1000, 2.8, {1, 2}).run(3, 0.1, {1}).phases(), "");
}

TEST(FindPhases, ShortOnesRecurInEveryJobAndAHelperMarksNone) {
  for (uint32_t seed = 0; seed < 100; ++seed) {
    Program program(seed);
    for (int job = 0; job < 50; ++job) {
      program.made().slice(0);
      program.run(8, 5, {10, 11, 99}).run(8, 2, {20}).run(8, 0.05, {30, 31, 99}).run(1, 1, {40});
    }
    EXPECT_EQ(program.phases(), "10,11, 20, 30,31,") << seed;
  }
}

TEST(FindPhases, OtherCodeAtTheSameRateIsAnotherPhase) {
  EXPECT_EQ(Program().run(100, 0.1, {1}).run(100, 4, {2}).run(100, 4, {3, 4}).phases(),
            "1, 2, 3,4,");
}

TEST(FindPhases, ALoopThatSpeedsUpToTheNextOnesRateStaysApart) {
  for (uint32_t seed = 0; seed < 20; ++seed) {
    Program program(seed);
    program.run(100, 3.3, {1}).run(100, 4.2, {1}).run(5, 5, {1}).run(2000, 5, {2});
    EXPECT_EQ(program.run(1000, 0.1, {3}).phases(), "*1, 2, 3,") << seed;
  }
}

TEST(FindPhases, OneLineAtTwoRatesIsMarkedForEachCaller) {
  Program program;
  Profile& profile = program.run(200, 4, {5}).run(200, 0.1, {5}).made().get();
  profile.functions = {"", "main", "walk"};
  profile.frames = {{}, {0, 1, 0}, {1, 2, 0}};
  for (Profile::Interval& interval : profile.intervals) {
    interval.frame = 2;
  }
  EXPECT_EQ(program.phases(), "*5,");
  EXPECT_EQ(find_phases(profile)[0].functions, std::vector<std::string>{"walk"});
}

TEST(FindPhases, ManyLinesAtTwoRatesAreLeftAlone) {
  const std::vector<uint32_t> lines{1, 2, 3, 4, 5, 6, 7, 8};
  EXPECT_EQ(Program().run(200, 4, lines).run(200, 1, lines).phases(), "");
}

TEST(FindPhases, ARateThatFollowsTheMixOfLinesIsNoMatterOfCallers) {
  EXPECT_EQ(Program().run(200, 4, {1, 1, 1, 1, 2}).run(200, 1, {1, 2, 2, 2, 2}).phases(), "");
}

TEST(FindPhases, UniformTasksHaveNoneWhateverTheirRates) {
  Program program;
  const uint32_t other = program.made().task("other");
  for (int job = 0; job < 10; ++job) {
    program.run(50, 4, {1}).made().slice(other);
    program.run(50, 0.1, {2}).made().slice(0);
  }
  EXPECT_EQ(program.phases(), "");
}

TEST(FindPhases, TheFileQuotesLinesAndTellsNamesakesApart) {
  const TemporaryFolder folder;
  const std::string source = folder.file("q\"\xc3\xa9.c");
  // The pass reads the line as it stands, however deep it lies and whatever its encoding.
  replace_file(source, "\r\n" + std::string(200, ' ') + "\tfor (;;)  \"x\xe9\";\r\n");
  MadeProfile made;
  made.slice(made.task("t")).at(2, source).repeat(50, 80'000, 20'000);
  made.at(3, "/x/a/util.c").repeat(50, 8000, 20'000).at(3, "/x/b/util.c").repeat(50, 800, 20'000);
  replace_file(folder.file("phases.json"), phases_text(find_phases(made.get()), made.get()));

  std::string read;
  Problem problem;
  EXPECT_TRUE(read_phases(folder.file("phases.json").c_str(), problem, [&](const PhaseMarker& m) {
    read += format("%s|%s|%s\n", m.phase.c_str(), m.file.c_str(), m.text.c_str());
  })) << problem.c_str();
  EXPECT_EQ(read,
            "q\".c:2|q\"\xc3\xa9.c|for (;;) \"x\";\nutil.c:3|a/util.c|\nutil.c:3/2|b/util.c|\n");
}

}  // namespace
}  // namespace drts::tool
