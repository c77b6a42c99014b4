#include "core/departures.h"

#include <random>
#include <vector>

#include "scheduler_fixture.h"

namespace drts::core {
namespace {

using Kind = Departure::Kind;

Departure waiting(Kind kind, uint32_t task, int64_t ticks, int64_t limit) {
  Departure departure;
  departure.kind = kind;
  departure.task = task;
  departure.point = Point::at(ticks);
  departure.limit_ns = limit;
  return departure;
}

Departure until(Departure departure, uint32_t task, int64_t ticks, bool at_once = false) {
  departure.awaits = true;
  departure.awaited = task;
  departure.until = Point::at(ticks);
  departure.at_once = at_once;
  return departure;
}

struct DepartingMachine : Machine {
  void depart(const std::vector<Departure>& list) { departures.set(list, /*may_chain=*/true); }

  const Task* poll_after(int64_t ticks, bool after_call = false) {
    scheduler.charge({ticks});
    departures.reach(scheduler, Point::at(running()->stats.ticks.value, after_call));
    return decide();
  }

  Departures departures;
};

struct DepartureTest : testing::Test, DepartingMachine {};

TEST_F(DepartureTest, TheBudgetEndsJustBeforeEachPointOfTheTask) {
  depart({until(waiting(Kind::kHold, 0, 100, 500), 1, 40)});
  const Task& first = add();
  const Task& second = add();
  EXPECT_EQ(departures.budget(first), Ticks{99});
  EXPECT_EQ(departures.budget(second), Ticks{39});
  EXPECT_EQ(poll_after(99), &first);
  EXPECT_EQ(poll_after(1), &second);
  EXPECT_TRUE(departures.budget(first).is_infinite());
}

TEST_F(DepartureTest, APointAfterACallIsNotReachedBeforeIt) {
  Departure departure = waiting(Kind::kHold, 0, 0, 500);
  departure.point = Point::at(100, true);
  depart({departure});
  const Task& first = add();
  const Task& second = add();
  EXPECT_EQ(poll_after(100), &first);
  EXPECT_EQ(poll_after(0, true), &second);
}

TEST_F(DepartureTest, AHeldRealTimeTaskLetsHigherOnesRunAndNoOthers) {
  depart({until(waiting(Kind::kHold, 1, 10, 9'000), 2, 5)});
  add();
  const Task& middle = add(fifo(5));
  const Task& high = add_sleeper(fifo(9), 5'000);
  add(fifo(5));
  EXPECT_EQ(poll_after(10), &high);
  EXPECT_EQ(change().reason, Reason::kBudget);
  EXPECT_EQ(change().start, VirtualTime{5'000});
  EXPECT_EQ(poll_after(5), &high);
  EXPECT_EQ(exit(), &middle);
  EXPECT_EQ(now(), 5'005);
}

TEST_F(DepartureTest, AHoldGoesOnThroughOtherJobsUntilItsLimit) {
  depart({waiting(Kind::kHold, 0, 10, 700)});
  const Task& low = add(fifo(1));
  const Task& high = add_sleeper(fifo(9), 300);
  EXPECT_EQ(poll_after(10), &high);
  EXPECT_EQ(exit(), &low);
  EXPECT_EQ(now(), 710);
  EXPECT_EQ(last.release, VirtualTime{710});
}

TEST_F(DepartureTest, AHeldRoundRobinTaskGivesWayOnlyAtTheEndOfItsTurn) {
  depart({waiting(Kind::kHold, 0, 10, 5'000)});
  add(round_robin(3));
  const Task& peer = add(round_robin(3));
  EXPECT_EQ(poll_after(10), &peer);
  EXPECT_EQ(now(), kQuantum);
}

TEST_F(DepartureTest, OnlyASuspensionLetsALowerTaskRun) {
  depart({until(waiting(Kind::kSuspend, 1, 10, 9'000), 0, 50)});
  const Task& low = add();
  const Task& high = add(fifo(9));
  EXPECT_EQ(poll_after(10), &low);
  EXPECT_EQ(poll_after(50), &high);
}

TEST_F(DepartureTest, AnOrdinaryTaskComesBackAfterAWholeTurnOfTheAwaitedOne) {
  depart({until(waiting(Kind::kHold, 0, 10, 90'000), 1, 5'000)});
  const Task& first = add();
  const Task& second = add();
  EXPECT_EQ(poll_after(10), &second);
  EXPECT_EQ(change().reason, Reason::kQuantum);
  EXPECT_EQ(poll_after(5'000), &second);
  EXPECT_EQ(budget(), kQuantum);
  EXPECT_EQ(spend_budget(), &first);
}

TEST_F(DepartureTest, AnOrdinaryTaskComesBackAtOnceIfAsked) {
  depart({until(waiting(Kind::kHold, 0, 10, 9'000), 1, 50, true)});
  const Task& first = add();
  add();
  poll_after(10);
  EXPECT_EQ(poll_after(50), &first);
  EXPECT_EQ(budget(), kQuantum);
}

TEST_F(DepartureTest, ALateTaskNeverPreemptsItsFirstInFirstOutEqual) {
  depart({until(waiting(Kind::kLate, 0, 0, 9'000), 1, 500, true)});
  add(fifo(3));
  const Task& peer = add(fifo(3));
  poll_after(0);
  sleep_until(100);
  EXPECT_EQ(spend_budget(), &peer);
  EXPECT_EQ(poll_after(500), &peer);
}

TEST_F(DepartureTest, ALateReleaseLandsAtThePointOfTheLowerTask) {
  depart({until(waiting(Kind::kLate, 1, 0, 9'000), 0, 700)});
  const Task& low = add();
  const Task& high = add(fifo(9));
  poll_after(0);
  sleep_until(100);
  EXPECT_EQ(spend_budget(), &low);
  EXPECT_EQ(poll_after(700 - low.stats.ticks.value), &high);
  EXPECT_EQ(high.release, VirtualTime{100});
  EXPECT_EQ(departures.time_held(high, {now()}), VirtualTime{600});
}

TEST_F(DepartureTest, AWakeUpByAnotherTaskIsNeverLateForARealTimeOne) {
  depart({waiting(Kind::kLate, 1, 0, 9'000)});
  add();
  const Task& high = add(fifo(9));
  poll_after(0);
  scheduler.wait(this, kNever);
  decide();
  scheduler.wake_one(this);
  EXPECT_EQ(decide(), &high);
}

TEST_F(DepartureTest, AnOrdinaryTaskCanStartLate) {
  depart({waiting(Kind::kLate, 1, 0, 400)});
  add();
  Task& late = add();
  departures.admit(scheduler, late);
  const Task& third = add();
  EXPECT_EQ(exit(), &third);
  EXPECT_EQ(exit(), &late);
  EXPECT_EQ(now(), 400);
}

TEST_F(DepartureTest, AHoldEndsWhenAHigherTaskWaitsForItsMutex) {
  depart({waiting(Kind::kHold, 0, 10, 9'000)});
  Task& low = add(fifo(1));
  const Task& high = add_sleeper(fifo(9), 300);
  Mutex mutex{};
  System::try_lock(mutex, low);
  EXPECT_EQ(poll_after(10), &high);
  scheduler.wait_for_mutex(mutex, Protocol::kNone, kNever, false);
  EXPECT_EQ(decide(), &low);
  EXPECT_EQ(now(), 300);
  EXPECT_EQ(departures.time_held(high, {now()}), VirtualTime{0});
  EXPECT_EQ(departures.time_held(low, {now()}), VirtualTime{290});
}

TEST(DepartureInversionTest, NoHoldBeginsWhileAHigherTaskWaitsForItsMutex) {
  for (const Protocol protocol : {Protocol::kNone, Protocol::kInherit}) {
    DepartingMachine machine;
    machine.depart({waiting(Kind::kHold, 0, 10, 9'000)});
    Task& low = machine.add(fifo(1));
    Mutex mutex{};
    System::try_lock(mutex, low);
    machine.add(fifo(9));
    machine.scheduler.wait_for_mutex(mutex, protocol, kNever, false);
    machine.decide();
    EXPECT_EQ(machine.poll_after(10), &low);
    EXPECT_EQ(machine.now(), 10);
  }
}

TEST_F(DepartureTest, AHoldOfTheTaskThatStartsAnotherCountsForThatOne) {
  depart({waiting(Kind::kHold, 0, 10, 700)});
  add();
  const Task& high = add(fifo(9));
  scheduler.wait(this, kNever);
  decide();
  poll_after(10);
  scheduler.wake_one(this);
  EXPECT_EQ(decide(), &high);
  EXPECT_EQ(departures.time_held(high, {now()}), VirtualTime{700});
}

TEST_F(DepartureTest, AHoldDoesNotIdleForATaskThatCannotCome) {
  depart({until(waiting(Kind::kHold, 0, 10, 9'000), 1, 50)});
  const Task& first = add();
  add();
  poll_after(10);
  scheduler.wait(this, kNever);
  EXPECT_EQ(decide(), &first);
  EXPECT_EQ(now(), 10);
}

TEST(DepartureTimeOutTest, AHoldLetsATimeOutExpireOnlyIfAsked) {
  for (const bool asked : {false, true}) {
    DepartingMachine machine;
    Departure departure = waiting(Kind::kHold, 0, 10, 9'000);
    departure.past_time_outs = asked;
    machine.depart({departure});
    const Task& low = machine.add(fifo(1));
    const Task& high = machine.add(fifo(9));
    machine.scheduler.wait(&machine, {500});
    machine.decide();
    EXPECT_EQ(machine.poll_after(10), asked ? &high : &low);
    EXPECT_EQ(machine.now(), asked ? 500 : 10);
  }
}

TEST_F(DepartureTest, ASpeedScalesTheTimeThatLaterTicksTake) {
  Departure slow = waiting(Kind::kSpeed, 0, 100, 0);
  slow.percent = 50;
  depart({slow});
  add();
  poll_after(100);
  execute(100);
  EXPECT_EQ(now(), 300);
}

// Periodic tasks under random departures. An eager host reports every tick and fires timers at
// each, and a lazy one only what the budgets ask for.
uint64_t hash_of_random_run(uint32_t seed, bool departs, bool eager) {
  std::mt19937 random(seed);
  const auto below = [&](uint32_t bound) { return static_cast<uint32_t>(random() % bound); };
  constexpr uint32_t kTasks = 4;
  constexpr int64_t kJob = 700;
  constexpr int64_t kJobs = 4;
  std::vector<Departure> list;
  for (int i = 0; i < 6; ++i) {
    const Kind kind = std::array{Kind::kHold, Kind::kLate, Kind::kSpeed}[below(3)];
    Departure departure = waiting(kind, below(kTasks), below(kJob * kJobs), 1 + below(4'000));
    departure.percent = 50 + below(100);
    const uint32_t awaited = (departure.task + 1 + below(kTasks - 1)) % kTasks;
    const int64_t ticks = below(kJob * kJobs);
    list.push_back(below(2) == 0 ? departure : until(departure, awaited, ticks, below(2) == 0));
  }
  DepartingMachine machine;
  machine.scheduler.raise_poll_bound({2});
  machine.depart(departs ? list : std::vector<Departure>{});
  std::vector<const Task*> tasks;
  tasks.reserve(kTasks);
  for (uint32_t i = 0; i < kTasks; ++i) {
    tasks.push_back(&machine.add(below(2) == 0 ? Policy{} : fifo(1 + static_cast<int>(below(2)))));
  }
  System& scheduler = machine.scheduler;
  std::array<int64_t, kTasks> jobs{};
  while (!scheduler.is_empty()) {
    const Task& task = *machine.running();
    for (const Task* other : tasks) {
      const bool is_begun = other->state == Task::State::kReady || other->hold != nullptr;
      const bool is_late = other->state == Task::State::kThrottled && !other->is_ordinary();
      EXPECT_FALSE(is_begun && !is_late && other->priority > task.priority) << "seed " << seed;
    }
    const int64_t left = kJob * (jobs[task.id] + 1) - task.stats.ticks.value;
    if (machine.departures.budget(task) < Ticks{0}) {
      machine.poll_after(0);
    } else if (left > 0) {
      const Ticks budget = std::min(scheduler.budget(), machine.departures.budget(task));
      scheduler.charge({eager ? 1 : std::min(left - 1, budget.value) + 1});
      if (eager && !scheduler.slice_is_spent()) {
        scheduler.fire_due_timers();
      }
      machine.decide();
    } else {
      scheduler.fire_due_timers();
      ++jobs[task.id] == kJobs ? machine.exit()
                               : machine.sleep_until(jobs[task.id] * (3'000 + 330 * task.id));
    }
  }
  return scheduler.hash();
}

TEST(RandomDeparturesTest, PrioritiesHoldAndWatchingChangesNothing) {
  constexpr uint32_t kRuns = 300;
  uint32_t changed = 0;
  for (uint32_t seed = 1; seed <= kRuns; ++seed) {
    const uint64_t hash = hash_of_random_run(seed, true, false);
    EXPECT_EQ(hash, hash_of_random_run(seed, true, true)) << "seed " << seed;
    changed += hash != hash_of_random_run(seed, false, false) ? 1 : 0;
  }
  EXPECT_GT(changed, kRuns * 9 / 10);
}

}  // namespace
}  // namespace drts::core
