#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "program.h"

namespace drts::test {
namespace {

constexpr uint64_t kPrograms = 2'000;

testing::AssertionResult agree(const Log& expected, const Log& actual) {
  const auto [want, got] = std::ranges::mismatch(expected, actual);
  if (want == expected.end() && got == actual.end()) {
    return testing::AssertionSuccess();
  }
  testing::AssertionResult failure = testing::AssertionFailure();
  for (auto same = want - std::min<ptrdiff_t>(want - expected.begin(), 12); same != want; ++same) {
    failure << "\n  " << *same;
  }
  return failure << "\n- " << (want != expected.end() ? *want : "the end") << "\n+ "
                 << (got != actual.end() ? *got : "the end");
}

TEST(PropertyTest, CoreSchedulesRandomProgramsAsTheReferenceDoes) {
  for (uint64_t seed = 0; seed < kPrograms; ++seed) {
    const Program program = random_program(seed);
    ASSERT_TRUE(agree(run_on_one_reference_cpu(program), run_on_core(program, {})))
        << "seed " << seed;
  }
}

TEST(PropertyTest, CoreSchedulesSeveralCpusAsTheReferenceDoes) {
  for (uint64_t seed = 0; seed < kPrograms; ++seed) {
    const Program program = random_program(seed, 2 + static_cast<int>(seed % 3));
    ASSERT_TRUE(agree(run_on_reference_cpus(program), run_on_core(program, {}))) << "seed " << seed;
  }
}

class OnCpus : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(PropertyTest, OnCpus, testing::Values(1, 3));

TEST_P(OnCpus, StopsAndQuickCallsLeaveTheScheduleAsItIs) {
  for (uint64_t seed = 0; seed < kPrograms; ++seed) {
    const Program program = random_program(seed, GetParam());
    const Log plain = run_on_core(program, {});
    for (const HostHabits habits : {HostHabits{true, 0}, {false, 1}, {true, 7}}) {
      ASSERT_TRUE(agree(plain, run_on_core(program, habits))) << "seed " << seed;
    }
  }
}

TEST_P(OnCpus, RandomProgramsReachEveryKindOfSwitchAndWait) {
  std::map<std::string, uint64_t> counts;
  for (uint64_t seed = 0; seed < kPrograms; ++seed) {
    for (const std::string& entry : run_on_core(random_program(seed, GetParam()), {})) {
      ++counts[entry.substr(0, entry.find(' '))];
    }
  }
  for (const char* kind : {"budget", "quantum", "displaced", "yield", "sleep", "block", "exit",
                           "delayed", "gave-up", "locked-after-waiting", "timed-out", "woken"}) {
    EXPECT_GE(counts[kind], kPrograms / (GetParam() == 1 ? 2 : 10)) << kind;
    RecordProperty(kind, std::to_string(counts[kind]));
  }
}

}  // namespace
}  // namespace drts::test
