#include <functional>
#include <vector>

#include "scheduler_fixture.h"

namespace drts::core {
namespace {

struct TestAlarm : Alarm {
  explicit TestAlarm(bool watches_cpu_time = false) : Alarm(on_ring, watches_cpu_time) {}

  static void on_ring(Alarm& alarm, VirtualTime now) {
    auto& self = static_cast<TestAlarm&>(alarm);
    self.rings.push_back(now.value);
    self.action();
  }

  std::vector<int64_t> rings;
  std::function<void()> action = [] {};
};

using AlarmTest = SchedulerTest;

TEST_F(AlarmTest, EndsTheSliceOfAnyTaskAndHoldsItUntilItsRealTime) {
  const Task& task = add(fifo(99));
  TestAlarm alarm;
  scheduler.set_alarm(alarm, {500});
  decide();
  EXPECT_EQ(budget(), 500);
  EXPECT_EQ(spend_budget(), &task);
  EXPECT_EQ(change().reason, Reason::kBudget);
  EXPECT_EQ(alarm.rings.size(), 1);
  EXPECT_FALSE(alarm.is_set());
  EXPECT_EQ(last.release, VirtualTime{500});
  decide();
  EXPECT_FALSE(last.release);
}

TEST_F(AlarmTest, ATaskIsRunnableOnceItsTimerIsDueThoughThatHasNotFired) {
  Task& high = add(fifo(9));
  Task& due = add_sleeper(fifo(20), 100);
  add_sleeper(fifo(20), 900);
  scheduler.set_policy(high, fifo(30));
  TestAlarm alarm;
  scheduler.set_alarm(alarm, {150});
  scheduler.charge({200});
  std::vector<const Task*> runnable;
  scheduler.for_each_runnable([&](const Task& task) { runnable.push_back(&task); });
  EXPECT_EQ(due.state, Task::State::kSleeping);
  EXPECT_EQ(runnable, (std::vector<const Task*>{&high, &due}));
}

TEST_F(AlarmTest, ReleasesTheTaskThatItWakesAtItsOwnTime) {
  Task& task = add();
  TestAlarm alarm;
  alarm.action = [&] { scheduler.wake_one(&alarm); };
  scheduler.set_alarm(alarm, {700});
  scheduler.wait(&alarm, kNever);
  EXPECT_EQ(decide(), &task);
  EXPECT_EQ(now(), 700);
  EXPECT_EQ(task.release.value, 700);
  EXPECT_FALSE(task.timed_out);
}

TEST_F(AlarmTest, RingsInOrderOfTimeAndThenOfSetting) {
  add();
  std::array<TestAlarm, 4> alarms;
  std::vector<int> order;
  for (const int index : {2, 0, 1, 3}) {
    alarms[index].action = [&, index] { order.push_back(index); };
    scheduler.set_alarm(alarms[index], {index == 1 ? 10 : 20});
  }
  scheduler.cancel_alarm(alarms[3]);
  sleep_until(20);
  EXPECT_EQ(order, (std::vector{1, 2, 0}));
}

TEST_F(AlarmTest, ThatWakesNobodyHidesNoDeadlock) {
  add();
  TestAlarm alarm;
  scheduler.set_alarm(alarm, {700});
  scheduler.wait(&alarm, kNever);
  EXPECT_EQ(decide(), nullptr);
  EXPECT_EQ(alarm.rings, std::vector<int64_t>{700});
}

TEST_F(AlarmTest, OnCpuTimeWaitsUntilIdlingEnds) {
  add();
  TestAlarm alarm(true);
  alarm.action = [&] { scheduler.set_alarm(alarm, {alarm.rings.back() + 10}); };
  scheduler.set_alarm(alarm, {10});
  sleep_until(5'000);
  EXPECT_EQ(alarm.rings, std::vector<int64_t>{5'000});
  scheduler.wait(&alarm, kNever);
  EXPECT_EQ(scheduler.idle_end(), kNever);
  EXPECT_EQ(decide(), nullptr);
}

}  // namespace
}  // namespace drts::core
