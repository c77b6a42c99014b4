#include "drts/format/model.h"

#include <memory>

#include <gmock/gmock.h>

#include "drts/format/weights.h"
#include "files.h"

namespace drts {
namespace {

using ::testing::HasSubstr;

class ModelTest : public ::testing::Test {
 protected:
  // `members` go into the top object. Returns the mistake, if there is one.
  std::string read(const std::string& members) {
    Problem problem;
    const bool ok =
        model->read(testing::MemoryFile("{\"version\": 1, " + members + "}").path(), problem);
    EXPECT_EQ(ok, problem.empty());
    return problem.c_str();
  }

  // As "A B".
  std::string function(std::string_view task = {}, std::string_view phase = {}) const {
    const Wcei wcei = model->wcei(model->find(task, phase));
    return format_rate(wcei.rate).c_str() + (" " + std::to_string(wcei.b.value));
  }

  std::unique_ptr<Model> model = std::make_unique<Model>();
};

TEST_F(ModelTest, DefaultIsATickPerNanosecond) {
  model->reset();
  EXPECT_EQ(function("any", "thing"), "1 5000");
  EXPECT_EQ(model->tolerance().value, kNsPerMs);
  EXPECT_EQ(model->quantum().value, kNsPerMs);
}

TEST_F(ModelTest, ReadsADurationWhoseMicroSignIsEscaped) {
  EXPECT_EQ(read(R"("tolerance": "250\u00b5s", "quantum": 2ms)"), "");
  EXPECT_EQ(model->tolerance().value, 250'000);
  EXPECT_EQ(model->quantum().value, 2'000'000);
}

TEST_F(ModelTest, StillReadsVersion1) {
  Problem problem;
  ASSERT_TRUE(model->read(testing::sample("model-v1.json").c_str(), problem)) << problem.c_str();
  EXPECT_EQ(function(), "2.5 10000");
  EXPECT_EQ(function("control", "copy"), "0.5 2000");
  EXPECT_EQ(function("camera"), "4 20000");
  EXPECT_EQ(function("camera", "deflate"), "1.25 3000");
  EXPECT_EQ(model->tolerance().value, 250'000);
  EXPECT_EQ(model->quantum().value, 2'000'000);
}

TEST_F(ModelTest, StillReadsVersion2) {
  Problem problem;
  ASSERT_TRUE(model->read(testing::sample("model-v2.json").c_str(), problem)) << problem.c_str();
  EXPECT_EQ(function("control", "(start-up)"), "20 40000");
  const std::string weights = Weights().describe().c_str();
  EXPECT_EQ(model->fitted_to().how_unlike(CountId::of(weights + " prices=44a80a84c4919c4a")),
            nullptr);
  EXPECT_STREQ(model->fitted_to().how_unlike(CountId::of(weights)), "with no prices");
}

TEST_F(ModelTest, FindsTheMostSpecificFunction) {
  ASSERT_EQ(read(R"("b": 0, "phases": {"p": {"a": 2}, "q": {"a": 3}},
                    "tasks": {"t": {"a": 4, "phases": {"p": {"a": 5}}}})"),
            "");
  EXPECT_EQ(function("t", "p"), "5 0");
  EXPECT_EQ(function("t", "q"), "4 0");
  EXPECT_EQ(function("t"), "4 0");
  EXPECT_EQ(function("u", "p"), "2 0");
  EXPECT_EQ(function("u", "r"), "1 0");
  EXPECT_EQ(function("T"), "1 0");
}

TEST_F(ModelTest, TaskThatOnlyListsPhasesKeepsTheOthers) {
  ASSERT_EQ(
      read(R"("b": 0, "phases": {"q": {"a": 3}}, "tasks": {"t": {"phases": {"p": {"a": 5}}}})"),
      "");
  EXPECT_EQ(function("t", "p"), "5 0");
  EXPECT_EQ(function("t", "q"), "3 0");
}

TEST_F(ModelTest, InheritsTheRateAndTheTimeOfASwitch) {
  ASSERT_EQ(read(R"("tasks": {"t": {"a": 4, "phases": {"p": {"a": 1}, "q": {"b": 7}}}}, "a": 2)"),
            "");
  EXPECT_EQ(function(), "2 10000");
  EXPECT_EQ(function("t"), "4 20000");
  EXPECT_EQ(function("t", "p"), "1 5000");
  EXPECT_EQ(function("t", "q"), "4 7");
}

TEST_F(ModelTest, OrderInTheFileDoesNotMatter) {
  ASSERT_EQ(read(R"("tasks": {"z": {"a": 2}, "m": {"a": 3}}, "phases": {"p": {"a": 4}})"), "");
  std::string order;
  for (size_t i = 0; i < model->size(); ++i) {
    order.append(model->entry(i).task.view())
        .append("/")
        .append(model->entry(i).phase.view())
        .append(" ");
  }
  EXPECT_EQ(order, "/ /p m/ z/ ");
}

TEST_F(ModelTest, ScalesEveryFunctionButNoDuration) {
  ASSERT_EQ(read(R"("a": 2, "b": 100, "quantum": "3ms", "tasks": {"t": {"a": 8, "b": 30}})"), "");
  model->scale_to(Wcei::kRateUnit);
  EXPECT_EQ(function(), "1 50");
  EXPECT_EQ(function("t"), "4 15");
  EXPECT_EQ(model->quantum().value, 3'000'000);
}

TEST_F(ModelTest, ScalingUpStopsAtTheLimits) {
  ASSERT_EQ(read(R"("a": 1e-6, "tasks": {"t": {"a": 1000, "b": 1e9}})"), "");
  model->scale_to(Wcei::kMaxRate);
  EXPECT_EQ(function("t"), "1000 1000000000");
}

TEST_F(ModelTest, ScalingDownLeavesNoRateAtZero) {
  ASSERT_EQ(read(R"("a": 1000, "tasks": {"t": {"a": 1}})"), "");
  model->scale_to(1);
  EXPECT_EQ(function("t"), "0.000001 0");
}

TEST_F(ModelTest, ASecondFileKeepsNothingOfTheFirst) {
  ASSERT_EQ(read(R"("a": 2, "tasks": {"t": {"a": 3}})"), "");
  ASSERT_EQ(read(""), "");
  EXPECT_EQ(function("t"), "1 5000");
}

TEST_F(ModelTest, RefusesBadValues) {
  EXPECT_THAT(read(R"("a": 0)"), HasSubstr("'a' must be a number of ticks per ns"));
  EXPECT_THAT(read(R"("b": -1)"), HasSubstr("'b' must be a whole number"));
  EXPECT_THAT(read(R"("tolerance": 250)"), HasSubstr("'tolerance' must be a duration"));
  EXPECT_THAT(read(R"("quantum": "0ms")"), HasSubstr("'quantum' must be longer than zero"));
  EXPECT_THAT(read(R"("tasks": {"t": 2})"), HasSubstr("'t' must be an object"));
  EXPECT_THAT(read(R"("tasks": {"": {"a": 2}})"), HasSubstr("text of 1 to 63 bytes"));
}

TEST_F(ModelTest, NamesAMisspeltKeyWithinATask) {
  EXPECT_THAT(read("\"tasks\": {\"t\": {\n\"phase\": {}}}"),
              HasSubstr(":2: bad model file: unknown key 'phase'; did you mean 'phases'?"));
}

TEST_F(ModelTest, RefusesAFunctionThatIsGivenTwice) {
  EXPECT_THAT(read(R"("tasks": {"t": {"a": 2}, "t": {"a": 3}})"), HasSubstr("'t' is given twice"));
  EXPECT_THAT(read(R"("phases": {"p": {"a": 2}, "p": {"a": 3}})"), HasSubstr("'p' is given twice"));
}

TEST_F(ModelTest, LimitsTheNumberOfFunctions) {
  std::string tasks = "\"tasks\": {";
  for (size_t i = 1; i < Model::kMaxEntries; ++i) {
    tasks += "\"t" + std::to_string(i) + R"(": {"a": 2},)";
  }
  EXPECT_EQ(read(tasks + "}"), "");
  EXPECT_THAT(read(tasks + R"("last": {"a": 2}})"), HasSubstr("limit of 1024 functions"));
}

}  // namespace
}  // namespace drts
