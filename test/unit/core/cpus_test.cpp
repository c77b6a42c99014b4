#include "scheduler_fixture.h"

namespace drts::core {
namespace {

struct CpusTest : SchedulerTest {
  CpusTest() {
    scheduler.raise_poll_bound({1});
    scheduler.add_cpus(first_cpus(2), 0);
  }

  Task& add_on(CpuSet cpus, Policy policy = {}) {
    Task& task = tasks.emplace_back();
    task.policy = policy;
    task.cpus = cpus;
    scheduler.add(task);
    decide();
    return task;
  }

  void run_until(int64_t time) {
    while (now() < time) {
      execute(std::min<int64_t>(budget(), 999) + 1);
    }
  }
  void run_until_it_executes(const Task& task) {
    while (running() != &task) {
      spend_budget();
    }
  }

  Task& first = add();
  std::deque<Task> tasks;
};

TEST_F(CpusTest, ALowTaskOnAnotherCpuGetsAllOfItsTime) {
  const Task& low = add_on(only_cpu(1));
  const Task& high = add_on(only_cpu(0), fifo(9));
  run_until(kNsPerMs);
  EXPECT_NEAR(high.stats.ticks.value, kNsPerMs, kCpuStep.value + 1);
  EXPECT_NEAR(low.stats.ticks.value + first.stats.ticks.value, kNsPerMs, 100 * kNsPerUs);
  EXPECT_EQ(high.stats.preemptions, 0);
}

TEST_F(CpusTest, APinnedTaskWaitsThoughAnotherCpuIdles) {
  const Task& high = add_on(only_cpu(0), fifo(9));
  const Task& low = add_on(only_cpu(0), fifo(1));
  run_until_it_executes(first);
  exit();
  run_until(kNsPerMs);
  EXPECT_EQ(running(), &high);
  EXPECT_EQ(low.stats.ticks.value, 0);
}

TEST_F(CpusTest, AnUnpinnedTaskDisplacesTheLowestPriority) {
  const Task& middle = add_on(only_cpu(0), fifo(5));
  const Task& low = add_on(only_cpu(1), fifo(1));
  const Task& high = add_on(kAnyCpu, fifo(9));
  EXPECT_TRUE(scheduler.has_cpu(middle));
  EXPECT_FALSE(scheduler.has_cpu(low));
  EXPECT_EQ(high.cpu, 1);
}

TEST_F(CpusTest, ALongLibraryCallDelaysNoReleaseOnAnotherCpu) {
  const Task& periodic = add_on(only_cpu(1), fifo(9));
  run_until_it_executes(periodic);
  sleep_until(kNsPerMs);
  EXPECT_EQ(execute(6 * kNsPerMs), &periodic);
  EXPECT_EQ(now(), kNsPerMs);
  EXPECT_EQ(periodic.stats.blocking.value, 0);
}

TEST_F(CpusTest, AReservationLimitsATaskThatHasACpuToItself) {
  const Task& task = add_on(only_cpu(1));
  scheduler.set_policy(tasks.back(),
                       {Policy::Kind::kDeadline, 0, {{200'000}, {kNsPerMs}, {kNsPerMs}}});
  decide();
  run_until(10 * kNsPerMs - 1);
  EXPECT_NEAR(scheduler.cpu_time(task).value, 2 * kNsPerMs, 100);
}

TEST_F(CpusTest, AHeldTaskKeepsItsCpuWhileTheOtherRuns) {
  const Task& other = add_on(only_cpu(1), fifo(5));
  const Task& low = add_on(only_cpu(0), fifo(1));
  Task& held = add_on(only_cpu(0), fifo(5));
  run_until_it_executes(held);
  const auto ticks = [&] { return held.stats.ticks.value + low.stats.ticks.value; };
  const int64_t before = ticks();
  Hold hold;
  hold.limit = {kNsPerMs};
  scheduler.hold(held, hold);
  EXPECT_EQ(decide(), &other);
  run_until(kNsPerMs / 2);
  EXPECT_EQ(ticks(), before);
  scheduler.end_hold(hold, true);
  EXPECT_EQ(decide(), &held);
}

}  // namespace
}  // namespace drts::core
