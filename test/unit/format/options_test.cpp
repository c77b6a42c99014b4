#include "drts/format/options.h"

#include <string>

#include <gmock/gmock.h>

namespace drts {
namespace {

using ::testing::HasSubstr;

Options parsed(std::string_view text) {
  Options options;
  Problem problem;
  EXPECT_TRUE(options.parse(text, problem)) << problem.c_str();
  return options;
}

std::string problem_in(std::string_view text) {
  Problem problem;
  EXPECT_FALSE(Options().parse(text, problem)) << text;
  return problem.c_str();
}

TEST(Options, HaveDefaults) {
  const Options options = parsed("");
  EXPECT_FALSE(options.clock.is_virtual);
  EXPECT_TRUE(options.model.empty());
  EXPECT_EQ(options.rate.value, std::nullopt);
  EXPECT_EQ(options.seed.value, 0U);
  EXPECT_EQ(options.cpu.number, std::nullopt);
  EXPECT_TRUE(options.fix_addresses.on);
}

TEST(Options, EveryDefaultInTheTableIsValid) {
  for (const OptionInfo& info : kOptionTable) {
    Problem problem;
    EXPECT_TRUE(info.fallback.empty() || Options().set(info.name, info.fallback, problem))
        << problem.c_str();
  }
}

TEST(Options, ReadEachType) {
  const Options options =
      parsed("clock=virtual:rate=2.5:seed=18446744073709551615:trace=a=b:cpu=3:fix_addresses=no");
  EXPECT_TRUE(options.clock.is_virtual);
  EXPECT_EQ(options.rate.value, 2'500'000);
  EXPECT_EQ(options.seed.value, UINT64_MAX);
  EXPECT_EQ(options.trace.view(), "a=b");
  EXPECT_EQ(options.cpu.number, 3);
  EXPECT_FALSE(options.fix_addresses.on);
}

TEST(Options, LastSettingWins) {
  const Options options = parsed("seed=1:cpu=2:seed=3:cpu=auto");
  EXPECT_EQ(options.seed.value, 3U);
  EXPECT_EQ(options.cpu.number, std::nullopt);
}

TEST(Options, ForgiveSpacesLetterCaseDashesAndEmptySettings) {
  const Options options = parsed(": Clock = VIRTUAL ::Fix-Addresses=OFF: ");
  EXPECT_TRUE(options.clock.is_virtual);
  EXPECT_FALSE(options.fix_addresses.on);
}

TEST(Options, BackslashEscapesOnlyAColonOrItself) {
  EXPECT_EQ(parsed(R"(trace=a\:b\\:seed=1)").trace.view(), R"(a:b\)");
  EXPECT_EQ(parsed(R"(trace=a\b\)").trace.view(), R"(a\b\)");
}

TEST(Options, NameAMisspeltKeyAndTheRightOne) {
  EXPECT_EQ(problem_in("seed=1:clok=real"), "unknown option 'clok'; did you mean 'clock'?");
}

TEST(Options, NameABadValueAndWhatWasExpected) {
  EXPECT_EQ(problem_in("clock=fast"),
            "bad value 'fast' for option 'clock': expected 'real' or 'virtual'");
  for (const char* text : {"seed=-1", "seed=1.5", "seed", "rate=0", "cpu=1024",
                           "trace=", "fix_addresses=2", "seed=1,clock=real"}) {
    EXPECT_THAT(problem_in(text), HasSubstr("bad value")) << text;
  }
}

TEST(Options, RefuseAPathThatWouldBeCutShort) {
  EXPECT_THAT(problem_in("trace=" + std::string(100'000, 'x')), HasSubstr("option 'trace'"));
}

}  // namespace
}  // namespace drts
