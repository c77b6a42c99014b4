#include "scheduler_fixture.h"

namespace drts::core {
namespace {

using SliceTest = SchedulerTest;
using BudgetTest = SchedulerTest;
using BlockingTest = SchedulerTest;
using TimerTest = SchedulerTest;
using PhaseTest = SchedulerTest;

TEST_F(SliceTest, PaysBOnceHoweverManyCallsKeepTheCpu) {
  add({}, wcei(2, 100));
  EXPECT_EQ(now(), 50);
  for (int i = 0; i < 101; ++i) {
    scheduler.yield();
    execute(1);
  }
  EXPECT_EQ(now(), 101);
  EXPECT_EQ(scheduler.switches(), 0);
}

TEST_F(SliceTest, PaysBAgainEachTimeTheTaskGainsTheCpu) {
  add({}, wcei(2, 100));
  sleep_until(1'000);
  EXPECT_EQ(now(), 1'050);
  EXPECT_EQ(scheduler.busy_time().value, 100);
}

TEST_F(BudgetTest, IsTheWceiOfTheTimeToTheEventLessG) {
  scheduler.raise_poll_bound({30});
  add({}, wcei(2.5, 100));
  add_sleeper(fifo(1), 1'040);
  EXPECT_EQ(change().start.value, 40);
  EXPECT_EQ(budget(), 2'500 - 100 - 30);
}

TEST_F(BudgetTest, IgnoresWakeUpsThatWouldNotChangeWhoRuns) {
  Task& runner = add(fifo(1));
  add_sleeper(fifo(2), 100);
  add_sleeper(fifo(5), 200);
  scheduler.set_policy(runner, fifo(5));
  decide();
  EXPECT_TRUE(scheduler.budget().is_infinite());
  add_sleeper(fifo(6), 300);
  EXPECT_EQ(budget(), 300);
}

TEST_F(BudgetTest, WhenSpentLeavesTheCpuIdleUntilTheEvent) {
  scheduler.raise_poll_bound({30});
  const Task& runner = add(fifo(2));
  const Task& lower = add(fifo(1));
  const Task& higher = add_sleeper(fifo(3), 500);
  EXPECT_EQ(execute(470), &runner);
  EXPECT_EQ(execute(1), &higher);
  EXPECT_EQ(change().reason, Reason::kBudget);
  EXPECT_EQ(change().stop.value, 471);
  EXPECT_EQ(change().start.value, 500);
  EXPECT_EQ(lower.stats.cpu_time.value, 0);
}

TEST_F(BudgetTest, WhenSpentLeavesTheTaskItsPlaceAndTheRestOfItsTurn) {
  scheduler.raise_poll_bound({30});
  const Task& first = add();
  add();
  add_sleeper(fifo(1), 400);
  spend_budget();
  execute(5'000);
  EXPECT_EQ(exit(), &first);
  EXPECT_EQ(budget(), kQuantum - 371 - 30);
}

struct Share {
  int64_t percent;
  int starvation_reports;
};

// What a lower task gets under 100 jobs with a period of 100 us and 20 us of work.
Share share_under_a_short_period(int64_t b) {
  Machine machine;
  machine.scheduler.raise_poll_bound({1'000});
  const Task& lower = machine.add({}, wcei(1, b));
  const Task& higher = machine.add(fifo(1), wcei(1, b));
  machine.scheduler.set_period({100'000}, {100'000}, {100'000});
  machine.decide();
  while (machine.running() != &higher) {
    machine.spend_budget();
  }
  const Ticks before = lower.stats.ticks;
  int reports = 0;
  for (int job = 0; job < 100; ++job) {
    machine.execute(20'000);
    machine.scheduler.wait_next_period();
    if (machine.decide() == &lower) {
      machine.spend_budget();
    }
    reports += machine.last.starved == &lower ? 1 : 0;
  }
  return {(lower.stats.ticks - before).value / 100'000, reports};
}

TEST(StarvationTest, LowerTaskGets79PercentWhenSwitchesAreFree) {
  const Share share = share_under_a_short_period(0);
  EXPECT_EQ(share.percent, 79);
  EXPECT_EQ(share.starvation_reports, 0);
}

TEST(StarvationTest, LowerTaskGetsNothingAndIsReportedOnceWhenBFillsTheGap) {
  const Share share = share_under_a_short_period(40'000);
  EXPECT_EQ(share.percent, 0);
  EXPECT_EQ(share.starvation_reports, 1);
}

TEST(StarvationTest, EmptyBudgetsThatAreNotInARowAreNoStarvation) {
  Machine machine;
  const Task& lower = machine.add({}, wcei(1, 100));
  machine.add(fifo(1));
  for (uint32_t i = 0; i < 3 * System::kStarvationStreak; ++i) {
    machine.sleep_until(machine.now() + 50);
    ASSERT_EQ(machine.last.starved, nullptr);
    ASSERT_EQ(machine.sleep_until(machine.now() + 500), &lower);
    machine.spend_budget();
  }
  EXPECT_EQ(lower.stats.empty_budgets, 3 * System::kStarvationStreak);
}

TEST_F(BlockingTest, LibraryChargeMakesTheEventLateAndLosesNoTick) {
  const Task& runner = add();
  const Task& sleeper = add_sleeper(fifo(1), 100);
  EXPECT_EQ(execute(750), &sleeper);
  EXPECT_EQ(change().start.value, 750);
  EXPECT_EQ(last.delayed, &sleeper);
  EXPECT_EQ(sleeper.stats.blocking.value, 650);
  EXPECT_EQ(sleeper.release.value, 100);
  EXPECT_EQ(runner.stats.ticks.value, 750);
}

TEST_F(BlockingTest, CountsForEveryTaskThatTheChargeHeldBack) {
  Task& runner = add();
  const Task& lower = add_sleeper(fifo(1), 50);
  const Task& early = add_sleeper(fifo(3), 100);
  const Task& late = add_sleeper(fifo(4), 300);
  scheduler.set_policy(runner, fifo(2));
  decide();
  EXPECT_EQ(execute(750), &late);
  EXPECT_EQ(lower.stats.blocking.value, 0);
  EXPECT_EQ(early.stats.blocking.value, 650);
  EXPECT_EQ(late.stats.blocking.value, 450);
}

TEST_F(BlockingTest, CountsWhenTheEndOfATurnCameFirst) {
  add();
  add();
  const Task& sleeper = add_sleeper(fifo(1), kQuantum + 100);
  EXPECT_EQ(execute(kQuantum + 700), &sleeper);
  EXPECT_EQ(sleeper.stats.blocking.value, 600);
}

TEST_F(TimerTest, FireInOrderOfTimeAndThenOfId) {
  add();
  const Task& third = add_sleeper(fifo(1), 200);
  const Task& first = add_sleeper(fifo(1), 100);
  const Task& fourth = add_sleeper(fifo(1), 200);
  const Task& second = add_sleeper(fifo(1), 150);
  EXPECT_EQ(execute(500), &first);
  EXPECT_EQ(exit(), &second);
  EXPECT_EQ(exit(), &third);
  EXPECT_EQ(exit(), &fourth);
}

TEST_F(TimerTest, ThatIsDueFiresBeforeACallActs) {
  Task& runner = add();
  const Task& waiter = add(fifo(1));
  const int object = 0;
  scheduler.wait(&object, {100});
  decide();
  scheduler.set_policy(runner, fifo(2));
  execute(100);
  scheduler.fire_due_timers();
  EXPECT_EQ(scheduler.wake_one(&object), nullptr);
  EXPECT_TRUE(waiter.timed_out);
}

TEST_F(TimerTest, HoldsItsTaskForRealTimeEvenIfItRunsLaterOrNeverSlept) {
  Task& runner = add();
  const Task& sleeper = add_sleeper(fifo(1), 100);
  scheduler.set_policy(runner, fifo(2));
  execute(500);
  EXPECT_EQ(exit(), &sleeper);
  EXPECT_EQ(last.release, VirtualTime{100});
  sleep_until(400);
  EXPECT_EQ(last.release, VirtualTime{400});
  decide();
  EXPECT_EQ(last.release, std::nullopt);
}

TEST_F(TimerTest, WithoutOneATaskThatWaitsLeavesNobodyToRun) {
  add();
  scheduler.wait(this, kNever);
  EXPECT_EQ(decide(), nullptr);
}

TEST_F(PhaseTest, SettlesTheTicksSoFarAndInstallsANewBudget) {
  Task& task = add();
  add_sleeper(fifo(1), 1'000);
  execute(400);
  scheduler.set_wcei(task, wcei(4, 0));
  decide();
  EXPECT_EQ(now(), 400);
  EXPECT_EQ(budget(), 2'400);
}

TEST_F(PhaseTest, PaysOnlyAnIncreaseInB) {
  Task& task = add({}, wcei(1, 100));
  for (const auto& [b, time] : {std::pair{130, 130}, {20, 130}, {130, 130}, {131, 131}}) {
    scheduler.set_wcei(task, wcei(1, b));
    EXPECT_EQ(now(), time);
  }
}

TEST_F(SliceTest, DecisionWithinTheBudgetSwitchesNothing) {
  Task& task = add();
  add_sleeper(fifo(1), 1'000);
  const uint64_t hash = scheduler.hash();
  scheduler.charge({301});
  EXPECT_EQ(scheduler.decide(0).next, &task);
  EXPECT_EQ(scheduler.hash(), hash);
  EXPECT_EQ(budget(), 699);
}

TEST(HashTest, CoversTheTicksTheTimeTheReasonAndTheSite) {
  const auto hash_of = [](int64_t ticks, int64_t b, bool sleeps, uint64_t site) {
    Machine machine;
    machine.add({}, wcei(1, b));
    machine.scheduler.charge({ticks});
    sleeps ? machine.scheduler.sleep_until({100}) : machine.scheduler.wait(&machine, {100});
    machine.scheduler.decide(site);
    return machine.scheduler.hash();
  };
  const uint64_t hash = hash_of(10, 5, true, 1);
  EXPECT_EQ(hash_of(10, 5, true, 1), hash);
  EXPECT_NE(hash_of(11, 4, true, 1), hash);
  EXPECT_NE(hash_of(10, 6, true, 1), hash);
  EXPECT_NE(hash_of(10, 5, false, 1), hash);
  EXPECT_NE(hash_of(10, 5, true, 2), hash);
}

}  // namespace
}  // namespace drts::core
