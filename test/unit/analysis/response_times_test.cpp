// Bounds that can be worked out by hand. Unless a test says otherwise, a tick is a nanosecond.
#include "analysis/response_times.h"

#include <gmock/gmock.h>

#include "format/files.h"

namespace drts::tool {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr int64_t kNone = INT64_MAX;
constexpr const char* kIdeal = R"("b": 0, "poll_bound": 0)";

std::string file_text(const std::string& settings, const std::string& tasks) {
  return R"({"version": 1, )" + settings + R"(, "tasks": [)" + tasks + "]}";
}

std::vector<TaskBound> analyze(const std::string& settings, const std::string& tasks) {
  const testing::MemoryFile file(file_text(settings, tasks));
  TaskSet set;
  Problem problem;
  EXPECT_TRUE(set.read(file.path(), problem)) << problem.c_str();
  return bound_responses(set);
}

std::vector<int64_t> responses(const std::string& settings, const std::string& tasks) {
  std::vector<int64_t> result;
  for (const TaskBound& bound : analyze(settings, tasks)) {
    result.push_back(bound.response.value);
  }
  return result;
}

std::string refusal(const std::string& tasks) {
  const testing::MemoryFile file(file_text(R"("mutexes": {"m": "none"})", tasks));
  Problem problem;
  EXPECT_FALSE(TaskSet().read(file.path(), problem));
  return problem.c_str();
}

TEST(ResponseTimes, AreTheClassicOnesWithoutBAndG) {
  EXPECT_THAT(responses(kIdeal, R"({"name": "c", "period": "20ns", "ticks": 5},
                                   {"name": "a", "period": "7ns", "ticks": 3},
                                   {"name": "b", "period": "12ns", "ticks": 3})"),
              ElementsAre(20, 3, 6));
}

// In a fixed order, one of the first two would take 7 or more. The last waits for both.
TEST(ResponseTimes, FollowTheEarliestDeadline) {
  EXPECT_THAT(responses(kIdeal, R"({"name": "a", "policy": "deadline", "period": "5ns", "ticks": 2},
                                   {"name": "b", "policy": "deadline", "period": "7ns", "ticks": 4},
                                   {"name": "c", "priority": 99, "period": "70ns", "ticks": 1})"),
              ElementsAre(4, 6, 35));
}

TEST(ResponseTimes, AllowAnyOrderOfDeadlinesIfOneIsNotKnown) {
  const std::string first =
      R"({"name": "a", "policy": "deadline", "period": "50ns", "deadline": "5ns", "ticks": 2},
         {"name": "b", "policy": "deadline", "period": "70ns", "ticks": 10)";
  EXPECT_THAT(responses(kIdeal, first + "}"), ElementsAre(2, 12));
  EXPECT_THAT(responses(kIdeal, first + R"(, "deadline": "none"})"), ElementsAre(12, 12));
}

TEST(ResponseTimes, EachPreemptionCostsBAndG) {
  EXPECT_THAT(responses(R"("b": 10, "poll_bound": 5)",
                        R"({"name": "a", "period": "200ns", "ticks": 40},
                           {"name": "b", "period": "1us", "ticks": 200})"),
              ElementsAre(50, 210 + 2 * (50 + 15)));
}

TEST(ResponseTimes, AReleaseWithinGOfTheEndStillPreempts) {
  const std::string high = R"({"name": "a", "period": "200ns", "ticks": 40},)";
  const std::string settings = R"("b": 10, "poll_bound": 5)";
  EXPECT_EQ(responses(settings, high + R"({"name": "b", "period": "1us", "ticks": 120})")[1], 195);
  EXPECT_EQ(responses(settings, high + R"({"name": "b", "period": "1us", "ticks": 121})")[1], 261);
}

TEST(ResponseTimes, ALaterJobCanBeTheWorstIfJobsOutlastThePeriod) {
  EXPECT_THAT(responses(kIdeal, R"({"name": "a", "period": "70ns", "ticks": 26},
                                   {"name": "b", "period": "100ns", "ticks": 62})"),
              ElementsAre(26, 118));
}

TEST(ResponseTimes, EqualsDelayEachOtherButDoNotPreempt) {
  EXPECT_THAT(responses(R"("b": 10, "poll_bound": 5)",
                        R"({"name": "a", "priority": 5, "period": "1us", "ticks": 40},
                           {"name": "b", "priority": 5, "period": "2us", "ticks": 90})"),
              ElementsAre(150, 150));
}

TEST(ResponseTimes, AFullCpuIsNoOverloadButOneTickMoreIs) {
  const std::string high = R"({"name": "a", "period": "3ms", "ticks": 1e6},)";
  EXPECT_EQ(responses(kIdeal, high + R"({"name": "b", "period": "6ms", "ticks": 4e6})")[1], 6e6);
  EXPECT_THAT(responses(kIdeal, high + R"({"name": "b", "period": "6ms", "ticks": 4000001})"),
              ElementsAre(1e6, kNone));
}

TEST(ResponseTimes, AWindowTooLongToWalkGetsARoughBound) {
  const std::vector<TaskBound> bounds =
      analyze(kIdeal, R"({"name": "a", "period": "1999999874ns", "ticks": 999999937},
                         {"name": "b", "period": "2000000014ns", "ticks": 1000000007})");
  EXPECT_FALSE(bounds[0].is_rough);
  EXPECT_TRUE(bounds[1].is_rough);
  EXPECT_GT(bounds[1].response.value, 2'999'999'881);
  EXPECT_LT(bounds[1].response.value, 4'000'000'000);
}

TEST(ResponseTimes, SaturateRatherThanOverflow) {
  EXPECT_THAT(responses(R"("a": 0.000001, "b": 1e9, "poll_bound": 1e9)",
                        R"({"name": "a", "priority": 2, "sleep": "1ns", "ticks": 1e15},
                           {"name": "b", "period": "3600s", "ticks": 1e15, "suspensions": 1e9})"),
              ElementsAre(kNone, kNone));
}

TEST(ResponseTimes, PhasesRunAtTheirOwnRatesAndAMarkerCanBlock) {
  EXPECT_THAT(responses(kIdeal, R"({"name": "a", "period": "1us", "ticks": 10},
                                   {"name": "b", "period": "9us", "phases": {
                                     "slow": {"ticks": 100, "a": 0.5, "b": 10},
                                     "fast": {"ticks": 100, "a": 2, "b": 50}}})"),
              ElementsAre(10 + 40 / 2, (200 + 50) + (20 + 20) + (10 + 40)));
}

TEST(ResponseTimes, TheLargestLibraryChargeBelowBlocks) {
  EXPECT_THAT(responses(kIdeal, R"({"name": "a", "period": "1us", "ticks": 10, "library": 9},
                                   {"name": "b", "period": "2us", "ticks": 90, "library": 30},
                                   {"name": "c", "library": 20})"),
              ElementsAre(40, 120, kNone));
}

TEST(ResponseTimes, InheritanceKeepsAMiddleTaskOutOfTheBlocking) {
  const std::string tasks = R"(
      {"name": "high", "period": "1us", "ticks": 10, "locks": {"m": {"ticks": 5}}},
      {"name": "middle", "period": "2us", "ticks": 500},
      {"name": "low", "period": "3us", "ticks": 100, "locks": {"m": {"ticks": 30}}})";
  const auto inherit = analyze(kIdeal + std::string(R"(, "mutexes": {"m": "inherit"})"), tasks);
  EXPECT_EQ(inherit[0].blocking.value, 30);
  EXPECT_EQ(inherit[1].blocking.value, 30);
  EXPECT_LT(inherit[0].response.value, 50);
  EXPECT_FALSE(inherit[0].suffers_inversion);

  const auto plain = analyze(kIdeal + std::string(R"(, "mutexes": {"m": "none"})"), tasks);
  EXPECT_GE(plain[0].response.value, 10 + 500 + 30);
  EXPECT_TRUE(plain[0].suffers_inversion);
}

TEST(ResponseTimes, ASuspendingTaskCanHitALowerOneTwiceInARow) {
  EXPECT_THAT(
      responses(kIdeal, R"({"name": "a", "period": "1us", "ticks": 99, "suspension": "800ns"},
                                   {"name": "b", "period": "5us", "ticks": 200})"),
      ElementsAre(900, 400));
}

TEST(ResponseTimes, ASleepLoopLeavesItsSleepsToOthers) {
  EXPECT_THAT(responses(kIdeal, R"({"name": "a", "priority": 1, "sleep": "100ns", "ticks": 400},
                                   {"name": "b", "period": "5us", "ticks": 250})"),
              ElementsAre(400, 250 + 3 * 400));
}

TEST(ResponseTimes, JitterBunchesReleasesAsFarAsTheLeastGapAllows) {
  const std::string low = R"(, {"name": "b", "period": "5us", "ticks": 50})";
  const std::string bursty = R"({"name": "a", "period": "1us", "jitter": "3us", "ticks": 10)";
  EXPECT_THAT(responses(kIdeal, bursty + "}" + low), ElementsAre(40, 90));
  EXPECT_THAT(responses(kIdeal, bursty + R"(, "min_gap": "40ns"})" + low), ElementsAre(10, 70));
}

TEST(ResponseTimes, NothingBelowAnEndlessTaskHasABound) {
  EXPECT_THAT(responses(kIdeal, R"({"name": "a", "priority": 9, "period": "1us", "ticks": 10},
                                   {"name": "spinner", "priority": 5},
                                   {"name": "b", "period": "1us", "ticks": 10})"),
              ElementsAre(10, kNone, kNone));
}

TEST(ResponseTimes, TheOverheadIsBPerJobAndBAndGPerPreemption) {
  const auto bounds = analyze(R"("b": 10, "poll_bound": 5)",
                              R"({"name": "a", "period": "200ns", "ticks": 40},
                                 {"name": "b", "period": "1us", "ticks": 200})");
  EXPECT_DOUBLE_EQ(bounds[0].work_share, 0.2);
  EXPECT_DOUBLE_EQ(bounds[0].overhead_share, 25.0 / 200);
  EXPECT_DOUBLE_EQ(bounds[1].overhead_share, 0.01);
}

TEST(TaskSetFile, NamesEachMistake) {
  const std::string task = R"({"name": "t", "ticks": 1, )";
  const std::string periodic = task + R"("period": "1ms", )";
  EXPECT_THAT(refusal(""), HasSubstr(":1: bad task-set file: it has no tasks"));
  EXPECT_THAT(refusal(R"({"period": "1ms"})"), HasSubstr("needs a 'name'"));
  EXPECT_THAT(refusal(R"({"name": "t", "period": "1ms"})"), HasSubstr("needs the 'ticks'"));
  EXPECT_THAT(refusal(task + "}"), HasSubstr("needs a 'period' or a 'sleep'"));
  EXPECT_THAT(refusal(task + R"("period": 5})"), HasSubstr("with its unit"));
  EXPECT_THAT(refusal(task + R"("period": "0ms"})"), HasSubstr("longer than zero"));
  EXPECT_THAT(refusal(task + R"("sleep": "1ms", "jitter": "1ms"})"), HasSubstr("need a 'period'"));
  EXPECT_THAT(refusal(periodic + R"("dedline": "1ms"})"), HasSubstr("did you mean 'deadline'"));
  EXPECT_THAT(refusal(periodic + R"("sleep": "1ms"})"), HasSubstr("not both"));
  EXPECT_THAT(refusal(periodic + R"("min_gap": "2ms"})"), HasSubstr("no longer than the period"));
  EXPECT_THAT(refusal(periodic + R"("policy": "rr"})"), HasSubstr("need a 'priority'"));
  EXPECT_THAT(refusal(periodic + R"("policy": "fif"})"), HasSubstr("did you mean 'fifo'"));
  EXPECT_THAT(refusal(periodic + R"("phases": {"p": {}}})"), HasSubstr("needs its 'ticks'"));
  EXPECT_THAT(refusal(periodic + R"("locks": {"n": {"ticks": 1}}})"), HasSubstr("'n' is not"));
  EXPECT_THAT(refusal(periodic + R"("locks": {"m": {}}})"), HasSubstr("longest critical section"));

  std::string many;
  for (size_t i = 0; i <= TaskSet::kMaxTasks; ++i) {
    many += periodic + "},";
  }
  EXPECT_THAT(refusal(many), HasSubstr("limit of 1024 tasks"));
}

}  // namespace
}  // namespace drts::tool
