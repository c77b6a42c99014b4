#include "scheduler_fixture.h"

namespace drts::core {
namespace {

struct ReservationTest : SchedulerTest {
  const Task* reserve(Task& task, int64_t runtime, int64_t deadline, int64_t period) {
    scheduler.set_policy(task, {Policy::Kind::kDeadline, 0, {{runtime}, {deadline}, {period}}});
    return decide();
  }
  const Task* yield() {
    scheduler.yield();
    return decide();
  }
};

TEST_F(ReservationTest, TheEarliestDeadlineRunsAheadOfEveryPriority) {
  add(fifo(99));
  Task& late = add();
  Task& early = add();
  EXPECT_EQ(reserve(late, 100, 900, 900), &late);
  EXPECT_EQ(reserve(early, 100, 400, 1'000), &early);
  EXPECT_EQ(yield(), &late);
}

TEST_F(ReservationTest, ABusyTaskGetsItsRuntimeInEachPeriodAndNoMore) {
  const Task& other = add(fifo(99));
  Task& task = add();
  scheduler.raise_poll_bound({10});
  reserve(task, 300, 1'000, 1'000);
  for (int period = 0; period < 5; ++period) {
    EXPECT_EQ(now(), period * 1'000);
    EXPECT_EQ(budget(), 290);
    EXPECT_EQ(spend_budget(), &other);
    EXPECT_EQ(change().reason, Reason::kQuantum);
    EXPECT_EQ(spend_budget(), &task);
  }
}

TEST_F(ReservationTest, AYieldEndsTheJobUntilTheNextPeriod) {
  Task& task = add();
  reserve(task, 300, 500, 1'000);
  execute(40);
  yield();
  EXPECT_EQ(change().reason, Reason::kYield);
  EXPECT_EQ(now(), 1'000);
  EXPECT_EQ(task.deadline().value, 1'500);
  EXPECT_EQ(budget(), 300);
}

TEST_F(ReservationTest, AWakeUpKeepsThePeriodOnlyWithinItsShare) {
  Task& task = add();
  reserve(task, 200, 1'000, 1'000);
  execute(100);
  sleep_until(500);
  EXPECT_EQ(budget(), 100);
  sleep_until(501);
  EXPECT_EQ(budget(), 200);
  EXPECT_EQ(task.reserved.deadline.value, 1'501);
}

TEST_F(ReservationTest, AWakeUpPreemptsOnlyIfItsNewDeadlineIsEarlier) {
  for (const auto& [wake_up, expected_budget] : {std::pair{1'000, 1'000}, {4'500, 4'800}}) {
    Machine machine;
    Task& runner = machine.add();
    Task& sleeper = machine.add();
    machine.scheduler.set_policy(runner, {Policy::Kind::kDeadline, 0, {{4'800}, {5'000}, {5'000}}});
    machine.scheduler.set_policy(sleeper, {Policy::Kind::kDeadline, 0, {{10}, {900}, {900}}});
    ASSERT_EQ(machine.decide(), &sleeper);
    ASSERT_EQ(machine.sleep_until(wake_up), &runner);
    EXPECT_EQ(machine.budget(), expected_budget);
  }
}

TEST_F(ReservationTest, ThrottlingIsNoTimeOut) {
  add(fifo(1));
  Task& task = add();
  reserve(task, 100, 1'000, 1'000);
  execute(100);
  scheduler.raise_poll_bound({10});
  scheduler.wait(&task, kNever);
  decide();
  scheduler.wake_one(&task);
  decide();
  EXPECT_EQ(task.state, Task::State::kThrottled);
  EXPECT_EQ(spend_budget(), &task);
  EXPECT_FALSE(task.timed_out);
}

TEST_F(ReservationTest, ARuntimeTooShortForABudgetIsLengthened) {
  Task& task = add({}, wcei(1, 500));
  scheduler.raise_poll_bound({50});
  reserve(task, 10, 10'000, 10'000);
  spend_budget();
  EXPECT_EQ(change().start, VirtualTime{10'500});
  EXPECT_EQ(budget(), 50);
}

}  // namespace
}  // namespace drts::core
