// What a fit does about the task set that was profiled.
#include "wcei/fit_check.h"

#include <gmock/gmock.h>

#include "drts/format/model.h"
#include "made_profile.h"
#include "profile/task_loops.h"
#include "support/strings.h"
#include "wcei/long_calls.h"
#include "wcei/model_text.h"

namespace drts::tool {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

constexpr FitOptions kNoMargin{.unit_ns = kNsPerMs, .margin = 0};
constexpr int64_t kIntervalNs = 20'000;
constexpr int64_t kIntervalTicks = 4 * kIntervalNs;

// A 1 kHz task over a 30 Hz one. Both run 4 ticks a nanosecond.
class TwoLoops : public testing::Test {
 protected:
  TwoLoops() {
    add_loop(high_, 80, kNsPerMs, 5);
    add_loop(low_, 40, 33 * kNsPerMs, 100);
  }

  void add_loop(uint32_t task, uint32_t priority, int64_t period, int intervals) {
    Profile& profile = made_.get();
    profile.tasks[task].priority = priority;
    profile.loops.push_back({.name = profile.tasks[task].name,
                             .priority = priority,
                             .period_ns = period,
                             .deadline_ns = period,
                             .phases = {{"", intervals * kIntervalTicks}}});
  }

  void job(uint32_t task, int intervals) {
    made_.slice(task).mark(profile::kAfterWait).repeat(intervals, kIntervalTicks, kIntervalNs);
  }

  // `call_ns` is spent in zlib, within each job of the low task.
  void run(int64_t call_ns = 0) {
    Profile& profile = made_.get();
    profile.calls.push_back({"compress2", 1});
    made_.at(31).at(8);
    for (int round = 0; round < 4; ++round) {
      job(high_, 5);
      job(low_, 100);
      if (call_ns != 0) {
        made_.repeat(1, 20, call_ns);
        profile.intervals.back().call = 1;
      }
    }
    job(high_, 5);
    for (size_t i = 0; i < profile.intervals.size(); ++i) {
      profile.intervals[i].start_ns = static_cast<int64_t>(i) * kIntervalNs;
    }
    fit_ = fit_profiles({&profile, 1}, kNoMargin);
    faults_ = join(fit_faults(fit_, {&profile, 1}), "\n");
  }

  Wcei wcei(const std::string& task, std::string_view phase = "") const {
    return functions_of(fit_).find(task, std::string(phase));
  }

  MadeProfile made_;
  uint32_t high_ = made_.task("control");
  uint32_t low_ = made_.task("vision");
  Fit fit_;
  std::string faults_;
};

TEST_F(TwoLoops, HaveNoFaultIfTheyFit) {
  run();
  EXPECT_THAT(faults_, IsEmpty());
}

TEST_F(TwoLoops, AShortStallIsPaidByB) {
  run(200'000);
  EXPECT_THAT(faults_, IsEmpty());
  EXPECT_GE(static_cast<double>(wcei("vision").b.value) * Wcei::kRateUnit / wcei("vision").rate,
            150'000);
}

TEST_F(TwoLoops, AStallLongerThanTheHigherPeriodIsNamedAndStarvesNobody) {
  run(6 * kNsPerMs);
  EXPECT_EQ(wcei("vision"), (Wcei{4 * Wcei::kRateUnit, {0}}));
  EXPECT_THAT(faults_, HasSubstr("'vision' stalls for 6.000 ms in compress2 at app.c:31"));
  EXPECT_THAT(faults_, HasSubstr("'control' may take 6.10"));
  EXPECT_THAT(faults_, HasSubstr("--aside compress2"));
}

TEST_F(TwoLoops, ALongCallBlocksOnlyHigherTasksAndLengthensItsOwnJob) {
  run(6 * kNsPerMs);
  TaskSet set = task_set_of(made_.get(), functions_of(fit_));
  const std::vector<Blocker> blockers = add_long_calls(made_.get(), set);
  ASSERT_EQ(blockers.size(), 1U);
  EXPECT_EQ(blockers[0].describe(set),
            "'vision' spends up to 6.000 ms in compress2 at app.c:31, where 'control' cannot "
            "preempt it.");
  EXPECT_EQ(set.tasks[0].blocking.value, 6 * kNsPerMs);
  EXPECT_EQ(set.tasks[1].blocking.value, 0);
  EXPECT_EQ(set.tasks[1].phases.at(1).ticks.value, 24 * kNsPerMs - 20);
}

TEST_F(TwoLoops, ALongCallAddsToOtherBlockingButIsCountedOnce) {
  run(6 * kNsPerMs);
  TaskSet set = task_set_of(made_.get(), functions_of(fit_));
  // 2 ms for a lock, and 5 ms for which that call made a release late in a trace.
  set.tasks[0].blocking = {7 * kNsPerMs};
  add_long_calls(made_.get(), set, std::array<VirtualTime, 2>{{{5 * kNsPerMs}, {}}});
  EXPECT_EQ(set.tasks[0].blocking.value, 8 * kNsPerMs);
}

TEST_F(TwoLoops, GapsThatHoldNoBudgetAreAFault) {
  made_.get().loops[0].period_ns = 400;
  run();
  EXPECT_THAT(faults_, HasSubstr("'vision' will never run"));
}

TEST_F(TwoLoops, AnOverloadIsAFault) {
  made_.get().loops[1].phases[0].ticks = 4 * 32 * kNsPerMs;
  run();
  EXPECT_THAT(faults_, HasSubstr("'vision' and the tasks above it need more than the whole CPU"));
}

TEST_F(TwoLoops, ASlowStartUpGetsAFunctionOfItsOwn) {
  made_.slice(high_);
  for (int i = 0; i < 100; ++i) {
    made_.mark(profile::kOutsideLoop)
        .mark(profile::kFirstJob)
        .repeat(1, kIntervalNs / 10, kIntervalNs);
  }
  run();
  EXPECT_THAT(faults_, IsEmpty());
  EXPECT_EQ(wcei("control").rate, 4 * Wcei::kRateUnit);
  EXPECT_EQ(wcei("control", Model::kStartUp).rate, Wcei::kRateUnit / 10);
  EXPECT_EQ(wcei("vision", Model::kStartUp), wcei("vision"));
}

TEST(Fit, LeavesOutPageFaultsOnlyIfTheyStop) {
  for (const bool go_on : {false, true}) {
    MadeProfile made;
    made.slice(made.task("main")).at(1);
    for (int i = 0; i < 1000; ++i) {
      if (i % 500 < 100 && (i < 500 || go_on)) {
        made.mark(profile::kPageFault).repeat(1, kIntervalNs, kIntervalNs);
      } else {
        made.repeat(1, kIntervalTicks, kIntervalNs);
      }
    }
    const Fit fit = fit_profiles({&made.get(), 1}, kNoMargin);
    EXPECT_DOUBLE_EQ(fit.functions[0].wcei_rate, go_on ? 1 : 4);
  }
}

}  // namespace
}  // namespace drts::tool
