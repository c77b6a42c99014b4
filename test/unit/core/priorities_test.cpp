#include "scheduler_fixture.h"

namespace drts::core {
namespace {

using PriorityTest = SchedulerTest;
using TurnTest = SchedulerTest;

TEST_F(PriorityTest, ExplicitOnesComeFirstThenShortPeriodsThenOrdinaryTasks) {
  const Task& ordinary = add();
  const auto add_periodic = [&](Policy policy, int64_t period) -> const Task& {
    Task& task = add(fifo(99));
    scheduler.set_period({period}, {period}, {100});
    scheduler.set_policy(task, policy);
    decide();
    return task;
  };
  const Task& slowest = add_periodic({}, INT64_MAX - 1);
  const Task& slow = add_periodic({}, 5'000);
  const Task& fast = add_periodic({}, 1);
  const Task& low = add_periodic(fifo(1), 10);
  const Task& high = add_periodic(round_robin(2), 9'000);
  EXPECT_EQ(spend_budget(), &high);
  for (const Task* next : {&low, &fast, &slow, &slowest, &ordinary}) {
    EXPECT_EQ(exit(), next);
  }
}

TEST_F(PriorityTest, NewTaskDisplacesOnlyALowerOne) {
  const Task& first = add(fifo(5));
  add(fifo(5));
  EXPECT_EQ(running(), &first);
  const Task& higher = add(fifo(6));
  EXPECT_EQ(running(), &higher);
  EXPECT_EQ(change().reason, Reason::kDisplaced);
  EXPECT_EQ(exit(), &first);
}

TEST_F(PriorityTest, TaskThatLowersItsOwnGoesAheadOfItsNewEquals) {
  Task& task = add(fifo(5));
  add(fifo(3));
  scheduler.set_policy(task, fifo(3));
  EXPECT_EQ(decide(), &task);
}

TEST_F(PriorityTest, TaskThatAnotherRaisesGoesBehindItsNewEquals) {
  add(fifo(5));
  Task& raised = add(fifo(1));
  const Task& equal = add(fifo(3));
  scheduler.set_policy(raised, fifo(3));
  EXPECT_EQ(exit(), &equal);
}

TEST_F(PriorityTest, TheHighestWaiterIsWokenFirstAndAmongEqualsTheEarliest) {
  add();
  std::vector<const Task*> waiters;
  for (const int priority : {1, 2, 2}) {
    waiters.push_back(&add(fifo(priority)));
    scheduler.wait(this, kNever);
    decide();
  }
  for (const size_t index : {1, 2, 0}) {
    EXPECT_EQ(scheduler.wake_one(this), waiters[index]);
  }
}

TEST_F(TurnTest, FifoTaskKeepsTheCpuUntilItYields) {
  const Task& first = add(fifo(1));
  const Task& second = add(fifo(1));
  EXPECT_EQ(execute(100 * kQuantum), &first);
  scheduler.yield();
  EXPECT_EQ(decide(), &second);
  EXPECT_EQ(change().reason, Reason::kYield);
}

TEST(RoundRobinTest, EqualsGetOneQuantumEach) {
  for (const Policy policy : {Policy{}, round_robin(7)}) {
    Machine machine;
    machine.scheduler.raise_poll_bound({10});
    const std::array tasks{&machine.add(policy), &machine.add(policy), &machine.add(policy)};
    for (int turn = 1; turn < 10; ++turn) {
      EXPECT_EQ(machine.spend_budget(), tasks[turn % 3]);
      EXPECT_EQ(machine.change().reason, Reason::kQuantum);
      EXPECT_EQ(machine.now(), turn * kQuantum);
    }
  }
}

TEST_F(TurnTest, DoesNotEndUntilAnEqualIsAwake) {
  add();
  const Task& runner = add();
  EXPECT_EQ(sleep_until(5 * kQuantum), &runner);
  EXPECT_EQ(budget(), 5 * kQuantum);
}

TEST_F(TurnTest, IsLongEnoughForABudgetHoweverSlowTheModel) {
  scheduler.raise_poll_bound({100});
  add({}, wcei(0.001, 50));
  const Task& second = add({}, wcei(0.001, 50));
  EXPECT_EQ(spend_budget(), &second);
  EXPECT_EQ(budget(), 100);
}

TEST_F(TurnTest, IsWholeForATaskThatAnotherMakesRoundRobin) {
  Task& task = add(fifo(1));
  add(round_robin(1));
  execute(5 * kQuantum);
  add(fifo(2));
  scheduler.set_policy(task, round_robin(1));
  EXPECT_EQ(exit(), &task);
  EXPECT_EQ(budget(), kQuantum);
}

using WaitersTest = SchedulerTest;

TEST_F(WaitersTest, AreListedByPriorityAndCanBeMovedToAnotherObject) {
  const std::array<int, 2> objects{};
  add();
  Task& low = add(fifo(1));
  scheduler.wait(&objects[0], kNever);
  decide();
  Task& high = add(fifo(2));
  scheduler.wait(&objects[0], kNever);
  decide();
  EXPECT_EQ(scheduler.first_waiter(&objects[0]), &high);
  EXPECT_EQ(System::next_waiter(high), &low);
  scheduler.move_waiter(low, &objects[1]);
  EXPECT_EQ(System::next_waiter(high), nullptr);
  EXPECT_EQ(scheduler.wake_one(&objects[1]), &low);
  EXPECT_EQ(scheduler.first_waiter(&objects[1]), nullptr);
}

}  // namespace
}  // namespace drts::core
