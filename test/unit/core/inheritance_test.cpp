#include "scheduler_fixture.h"

namespace drts::core {
namespace {

struct MutexTest : SchedulerTest {
  void take(Mutex& mutex) { ASSERT_TRUE(System::try_lock(mutex, scheduler.current())); }
  const Task* wait_for(Mutex& mutex, VirtualTime time_out = kNever,
                       Protocol protocol = Protocol::kInherit, bool again = false) {
    scheduler.wait_for_mutex(mutex, protocol, time_out, again);
    return decide();
  }
  const Task* unlock(Mutex& mutex) {
    scheduler.unlock(mutex);
    return decide();
  }

  Mutex inner{};
  Mutex outer{};
};

TEST_F(MutexTest, WithoutInheritanceLetsAMiddleTaskPreemptTheOwner) {
  add(fifo(1));
  take(inner);
  const Task& middle = add_sleeper(fifo(2), 100);
  add(fifo(3));
  wait_for(inner, kNever, Protocol::kNone);
  EXPECT_EQ(execute(200), &middle);
}

TEST_F(MutexTest, WithInheritanceKeepsAMiddleTaskOutUntilTheUnlock) {
  const Task& low = add(fifo(1));
  take(inner);
  const Task& middle = add_sleeper(fifo(2), 100);
  const Task& high = add(fifo(3));
  wait_for(inner);
  EXPECT_EQ(execute(200), &low);
  EXPECT_EQ(unlock(inner), &high);
  EXPECT_EQ(inner.owner, &high);
  EXPECT_EQ(exit(), &middle);
}

TEST_F(MutexTest, PriorityPassesAlongAChainAndFollowsTheLendersChanges) {
  const Task& low = add(fifo(1));
  take(inner);
  const Task& middle = add(fifo(2));
  take(outer);
  wait_for(inner);
  Task& high = add(fifo(5));
  EXPECT_EQ(wait_for(outer), &low);
  EXPECT_EQ(low.priority, high.priority);
  scheduler.set_policy(high, fifo(9));
  EXPECT_EQ(low.priority, high.priority);
  scheduler.set_policy(high, {});
  EXPECT_EQ(low.priority, middle.priority);
  EXPECT_GT(low.priority, high.priority);
}

TEST_F(MutexTest, OwnerKeepsWhatItInheritsThroughAnotherMutex) {
  const Task& low = add(fifo(1));
  take(outer);
  take(inner);
  const Task& middle = add(fifo(2));
  wait_for(outer);
  add(fifo(3));
  wait_for(inner);
  unlock(inner);
  EXPECT_EQ(low.priority, middle.priority);
}

TEST_F(MutexTest, TimeOutAtTheFarEndOfAChainEndsTheOwnersSlice) {
  const Task& low = add(fifo(1));
  take(inner);
  const Task& middle = add(fifo(2));
  take(outer);
  wait_for(inner);
  const Task& high = add(fifo(3));
  wait_for(outer, {300});
  EXPECT_EQ(budget(), 300);
  EXPECT_EQ(spend_budget(), &high);
  EXPECT_TRUE(high.timed_out);
  EXPECT_EQ(outer.waiters, 0);
  EXPECT_EQ(low.priority, middle.priority);
}

TEST_F(MutexTest, TimeOutEndsNoSliceWhileAnotherWaiterLendsTheSamePriority) {
  add(fifo(1));
  take(inner);
  add(fifo(2));
  add(fifo(2));
  wait_for(inner, {300});
  scheduler.yield();
  decide();
  wait_for(inner, {700});
  EXPECT_EQ(budget(), 700);
}

TEST_F(MutexTest, OwnerTakesNoTurnsWhileItInherits) {
  const Task& low = add();
  take(inner);
  add(round_robin(2));
  add(round_robin(2));
  EXPECT_EQ(wait_for(inner), &low);
  EXPECT_EQ(execute(10 * kQuantum), &low);
}

TEST_F(MutexTest, GoesStraightToAWaiterThatHasLostItOnce) {
  add();
  take(inner);
  const Task& waiter = add();
  for (const bool again : {false, true}) {
    scheduler.yield();
    ASSERT_EQ(decide(), &waiter);
    wait_for(inner, kNever, Protocol::kNone, again);
    unlock(inner);
    EXPECT_EQ(System::try_lock(inner, scheduler.current()), !again);
  }
  EXPECT_EQ(inner.owner, &waiter);
}

struct LockCycleTest : MutexTest {
  void close_ring(VirtualTime time_out) {
    take(inner);
    add(fifo(2));
    take(outer);
    wait_for(inner, time_out);
    wait_for(outer);
  }
};

TEST_F(LockCycleTest, IsFound) {
  const Task& first = add(fifo(1));
  close_ring(kNever);
  EXPECT_TRUE(scheduler.is_in_lock_cycle(first));
}

TEST_F(LockCycleTest, WithATimeOutInItComesApart) {
  const Task& first = add(fifo(1));
  const Priority own = first.priority;
  close_ring({500});
  EXPECT_FALSE(scheduler.is_in_lock_cycle(first));
  EXPECT_EQ(now(), 500);
  EXPECT_EQ(first.priority, own);
}

using CeilingTest = SchedulerTest;

TEST_F(CeilingTest, KeepsLowerAndEqualTasksOutUntilItIsLifted) {
  Task& holder = add();
  scheduler.set_ceiling(holder, 20);
  const Task& equal = add(fifo(20));
  add();
  EXPECT_EQ(execute(10 * kQuantum), &holder);
  const Task& higher = add(fifo(21));
  EXPECT_EQ(running(), &higher);
  EXPECT_EQ(exit(), &holder);
  scheduler.set_ceiling(holder, 0);
  EXPECT_EQ(decide(), &equal);
}

}  // namespace
}  // namespace drts::core
