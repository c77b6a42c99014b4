#include "drts/format/weights.h"

#include <gmock/gmock.h>

#include "files.h"

namespace drts {
namespace {

using ::testing::HasSubstr;

// Returns the mistake, if there is one.
std::string read(Weights& weights, const std::string& members) {
  Problem problem;
  const testing::MemoryFile file(R"({"version": 1, "weights": {)" + members + "}}");
  const bool ok = weights.read(file.path(), problem);
  EXPECT_EQ(ok, problem.empty());
  return problem.c_str();
}

TEST(Weights, StillReadVersion1) {
  Weights weights;
  Problem problem;
  ASSERT_TRUE(weights.read(testing::sample("weights-v1.json").c_str(), problem)) << problem.c_str();
  EXPECT_EQ(weights[Weight::kDivide], 3);
  EXPECT_EQ(weights[Weight::kCall], 11);
  EXPECT_EQ(weights[Weight::kBytes], 13);
  EXPECT_EQ(weights[Weight::kSpecial], 22);
}

TEST(Weights, ChangeOnlyWhatTheFileNames) {
  Weights weights;
  ASSERT_EQ(read(weights, R"("Float-Divide": 1e2)"), "");
  EXPECT_EQ(weights[Weight::kFloatDivide], 100);
  EXPECT_EQ(weights[Weight::kDivide], Weights()[Weight::kDivide]);
}

TEST(Weights, DescriptionHasRoomForAllAtTheirLargest) {
  std::string members;
  std::string expected;
  for (const std::string_view key : Weights::kKeys) {
    members.append("\"").append(key).append("\": 1000000,");
    expected.append(expected.empty() ? "" : " ").append(key).append("=1000000");
  }
  Weights weights;
  ASSERT_EQ(read(weights, members), "");
  EXPECT_EQ(weights.describe().view(), expected);
}

TEST(Weights, PollBoundFollowsInstructionsButNotLibraryCalls) {
  Weights weights;
  ASSERT_EQ(read(weights, R"("library": 1000000)"), "");
  EXPECT_EQ(weights.poll_bound(), Weights().poll_bound());
  ASSERT_EQ(read(weights, R"("call": 1000)"), "");
  const int64_t bound = weights.poll_bound();
  ASSERT_EQ(read(weights, R"("call": 2000)"), "");
  EXPECT_EQ(weights.poll_bound(), 2 * bound);
}

// A loop that cost nothing could never be preempted.
TEST(Weights, ArePositiveWholeNumbers) {
  for (const std::string value : {"0", "-1", "1.5", "1000001", "true"}) {
    Weights weights;
    EXPECT_THAT(read(weights, "\"branch\": " + value),
                HasSubstr("'branch' must be a whole number from 1 to 1000000, not '" + value));
  }
}

TEST(Weights, NameAMisspeltClass) {
  Weights weights;
  EXPECT_THAT(
      read(weights, "\n\"multiplication\": 3"),
      HasSubstr(":2: bad weights file: unknown key 'multiplication'; did you mean 'multiply'?"));
}

}  // namespace
}  // namespace drts
