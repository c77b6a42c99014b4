// Drives the scheduler by hand. Unless a test says otherwise a tick is a nanosecond, and b = G = 0.
#pragma once

#include <gtest/gtest.h>

#include <deque>

#include "core/system.h"

namespace drts::core {

inline constexpr int64_t kQuantum = 1'000;
inline constexpr VirtualTime kNever = VirtualTime::infinite();

constexpr Policy fifo(int priority) {
  return {Policy::Kind::kFifo, priority};
}
constexpr Policy round_robin(int priority) {
  return {Policy::Kind::kRoundRobin, priority};
}
constexpr Wcei wcei(double a, int64_t b) {
  return {static_cast<uint32_t>(a * Wcei::kRateUnit), {b}};
}

class Machine {
 public:
  // The first task starts the scheduler. Later ones are added by the running task.
  Task& add(Policy policy = {}, Wcei function = {}) {
    Task& task = tasks_.emplace_back();
    task.policy = policy;
    task.wcei = function;
    if (tasks_.size() == 1) {
      scheduler.start(task, {kQuantum}, seed);
    } else {
      scheduler.add(task);
    }
    decide();
    return task;
  }

  // Adds a task that outranks the running one, and has it sleep.
  Task& add_sleeper(Policy policy, int64_t wake_up) {
    Task& task = add(policy);
    sleep_until(wake_up);
    return task;
  }

  const Task* decide() {
    last = scheduler.decide(0);
    return last.next;
  }
  const Task* execute(int64_t ticks) {
    scheduler.charge({ticks});
    return decide();
  }
  const Task* spend_budget() { return execute(budget() + 1); }
  const Task* sleep_until(int64_t time) {
    scheduler.sleep_until({time});
    return decide();
  }
  const Task* exit() {
    scheduler.exit(scheduler.current());
    return decide();
  }

  int64_t now() const { return scheduler.now().value; }
  int64_t budget() const { return scheduler.budget().value; }
  const Task* running() const { return &scheduler.current(); }
  Switch change() const {
    EXPECT_TRUE(last.change.has_value());
    return last.change.value_or(Switch{});
  }

  uint64_t seed = 0;
  System scheduler;
  Decision last;

 private:
  std::deque<Task> tasks_;
};

struct SchedulerTest : testing::Test, Machine {};

}  // namespace drts::core
