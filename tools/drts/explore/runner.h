// Makes runs on several workers, and gives them back in the order in which they were asked for.
#pragma once

#include <chrono>
#include <deque>
#include <functional>

#include "explore/worker.h"
#include "support/awake_clock.h"

namespace drts::tool::explore {

using Clock = std::chrono::steady_clock;

class Runner {
 public:
  // With no `jobs`, it makes a run on each CPU for as long as they cannot disturb each other.
  // A run that takes longer than `timeout` is killed. `tick` is called often while it waits.
  Runner(const Launcher& launcher, Subject subject, int input, std::optional<size_t> jobs,
         std::chrono::nanoseconds timeout, std::function<void()> tick);

  void submit(Plan plan);
  size_t pending() const { return jobs_.size(); }

  // Waits for the oldest pending run. Throws Interrupted if a signal asks for a stop.
  std::pair<Plan, Run> take();

  // Makes one run, ahead of those that are pending.
  std::pair<Plan, Run> run_first(Plan plan);

  // Forgets all that are pending.
  void cancel();

  // As Worker::why_no_snapshot.
  std::string why_no_snapshot() const;

 private:
  struct Job {
    Plan plan;
    bool is_begun = false;
    std::optional<Run> run{};
  };

  struct Slot {
    std::unique_ptr<Worker> worker;
    bool is_greeted = false;
    Job* job = nullptr;
    std::chrono::nanoseconds deadline{};  // On `clock_`.
    bool is_killed = false;
    bool is_cancelled = false;

    bool is_busy() const { return worker != nullptr && (!is_greeted || job != nullptr); }
  };

  bool is_sound(const Run& run) const;
  void go_on_alone();
  void stop_runs();
  void begin_jobs();
  void await_workers();
  void attend(Slot& slot, bool is_readable);

  const Launcher& launcher_;
  Subject subject_;
  int input_;
  std::chrono::nanoseconds timeout_;
  std::function<void()> tick_;
  AwakeClock clock_;
  std::vector<Slot> slots_;
  bool is_automatic_;  // It may still change the number of slots.
  int64_t taken_ = 0;
  std::deque<Job> jobs_;
};

}  // namespace drts::tool::explore
