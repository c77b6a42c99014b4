#include "drts/format/task_set.h"

#include <gmock/gmock.h>

#include "files.h"

namespace drts {
namespace {

using ::testing::EndsWith;

// `members` go into a periodic task.
std::string problem_in_task(const std::string& members) {
  const testing::MemoryFile file(
      R"({"version": 1, "mutexes": {"m": "none"}, "tasks": [{"name": "t", "period": "1ms", )" +
      members + "}]}");
  Problem problem;
  TaskSet().read(file.path(), problem);
  return problem.c_str();
}

TEST(TaskSet, RefusesAPhaseOrALockThatIsGivenTwice) {
  EXPECT_EQ(problem_in_task(R"("phases": {"p": {"ticks": 9}, "P": {"ticks": 1}})"), "");
  EXPECT_THAT(problem_in_task(R"("phases": {"p": {"ticks": 9}, "p": {"ticks": 1}})"),
              EndsWith("'p' is given twice"));
  EXPECT_THAT(problem_in_task(R"("ticks": 9, "locks": {"m": {"ticks": 2}, "m": {"ticks": 1}})"),
              EndsWith("'m' is given twice"));
}

}  // namespace
}  // namespace drts
