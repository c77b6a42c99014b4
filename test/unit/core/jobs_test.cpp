#include <set>

#include "scheduler_fixture.h"

namespace drts::core {
namespace {

struct JobTest : SchedulerTest {
  void run_job(int64_t ticks) {
    execute(ticks);
    scheduler.wait_next_period();
    decide();
  }
};

TEST_F(JobTest, ReleasesStartAtTheOffsetAndDoNotDrift) {
  add();
  execute(7);
  scheduler.set_period({100}, {100}, {30});
  decide();
  for (int job = 0; job < 5; ++job) {
    EXPECT_EQ(now(), 37 + 100 * job);
    run_job(10 + job);
  }
}

TEST_F(JobTest, IsReportedOnceWhenItEnds) {
  add();
  scheduler.set_period({100}, {60}, {0});
  scheduler.take_ended_job();
  run_job(130);
  const EndedJob* const ended = scheduler.take_ended_job();
  ASSERT_NE(ended, nullptr);
  const EndedJob job = *ended;
  EXPECT_EQ(job.end.value, 130);
  EXPECT_EQ(job.deadline.value, 60);
  EXPECT_FALSE(scheduler.take_ended_job());
}

TEST_F(JobTest, IsReleasedAtAWakeUpFromOutside) {
  const Task& task = add();
  const int object = 0;
  execute(10);
  EXPECT_FALSE(scheduler.idle_end());
  scheduler.wait(&object, {1'000});
  EXPECT_EQ(scheduler.idle_end(), VirtualTime{1'000});
  scheduler.pass_idle_time({400});
  scheduler.wake_one(&object);
  EXPECT_EQ(decide(), &task);
  EXPECT_EQ(change().reason, Reason::kBlock);
  EXPECT_EQ(now(), 400);
  EXPECT_EQ(task.release.value, 400);
  EXPECT_EQ(scheduler.busy_time().value, 10);
  EXPECT_FALSE(task.timed_out);
}

TEST_F(JobTest, MissesOnlyIfItEndsAfterItsDeadline) {
  const Task& task = add();
  scheduler.set_period({100}, {60}, {0});
  run_job(60);
  EXPECT_EQ(task.stats.deadline_misses, 0);
  run_job(61);
  EXPECT_EQ(task.stats.deadline_misses, 1);
  EXPECT_EQ(task.stats.worst_response.value, 61);
}

TEST_F(JobTest, LateOneSkipsNoRelease) {
  const Task& task = add();
  scheduler.set_period({100}, {100}, {0});
  run_job(350);
  for (const int64_t release : {100, 200, 300, 400}) {
    EXPECT_EQ(task.release.value, release);
    run_job(1);
  }
  EXPECT_EQ(task.stats.deadline_misses, 3);
}

TEST_F(JobTest, ThatIsStillHeldUpAtTheEndCountsAsAMiss) {
  Task& task = add();
  scheduler.set_period({100}, {100}, {0});
  add(fifo(1));
  execute(100);
  EXPECT_FALSE(scheduler.abandon_job(task));
  execute(1);
  EXPECT_TRUE(scheduler.abandon_job(task));
}

// How long each of 200 jobs of 10,000 ticks takes, after `others` jobs of another task.
std::vector<int64_t> job_times(uint64_t seed, int others = 0) {
  Machine machine;
  machine.seed = seed;
  machine.add();
  machine.add(fifo(1));
  for (int job = 0; job < others; ++job) {
    machine.sleep_until(machine.now());
  }
  machine.exit();
  std::vector<int64_t> times;
  for (int job = 0; job < 200; ++job) {
    const int64_t start = machine.now();
    machine.execute(10'000);
    times.push_back(machine.now() - start);
    machine.sleep_until(machine.now() + 1);
  }
  return times;
}

TEST(SeedTest, ZeroVariesNothing) {
  EXPECT_EQ(job_times(0), std::vector<int64_t>(200, 10'000));
}

TEST(SeedTest, GivesEachJobASpeedWithinAQuarterOfTheModels) {
  const auto [shortest, longest] = std::ranges::minmax(job_times(1));
  EXPECT_GE(shortest, 8'000);
  EXPECT_LT(shortest, 8'200);
  EXPECT_GT(longest, 13'000);
  EXPECT_LE(longest, 13'334);
}

TEST(SeedTest, EachGivesItsOwnSpeedsWhateverOtherTasksDo) {
  std::set<std::vector<int64_t>> seen;
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    EXPECT_EQ(job_times(seed, 3), job_times(seed));
    EXPECT_TRUE(seen.insert(job_times(seed)).second);
  }
}

}  // namespace
}  // namespace drts::core
