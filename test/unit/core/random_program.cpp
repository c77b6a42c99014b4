#include <array>
#include <random>

#include "program.h"

namespace drts::test {
namespace {

using Kind = Step::Kind;

class Generator {
 public:
  Generator(uint64_t seed, int cpus) : random_(seed), cpus_(cpus) {}

  Program program() {
    // As in a real program, G lasts at least a nanosecond at the fastest rate.
    Program program{between(1, 8) * 5 * grain_ * stretch_, between(4, 12), {}, cpus_};
    for (int id = 0; id < task_count_; ++id) {
      const Step policy = policy_change();
      Script script{policy.policy,
                    static_cast<int>(policy.amount),
                    function(),
                    {},
                    id == 0 ? (1 << cpus_) - 1 : affinity()};
      for (int other = 1; id == 0 && other < task_count_; ++other) {
        script.steps.push_back({.kind = Kind::kStart, .target = other});
      }
      add_body(script.steps);
      program.tasks.push_back(script);
    }
    return program;
  }

 private:
  int between(int least, int most) {
    return least + static_cast<int>(random_() % static_cast<uint64_t>(most - least + 1));
  }
  bool one_in(int count) { return between(1, count) == 1; }
  int64_t duration(int most) { return between(0, most / grain_) * grain_ * stretch_; }
  int64_t time_out() { return one_in(3) ? kForEver : duration(400); }

  Function function() {
    return {(one_in(2) ? 1'000'000 : between(300'000, 4'000'000)) / stretch_,
            one_in(3) ? 0 : between(1, 30)};
  }

  int64_t affinity() {
    if (cpus_ == 1 || one_in(3)) {
      return (1 << cpus_) - 1;
    }
    return one_in(3) ? between(1, (1 << cpus_) - 1) : 1 << between(0, cpus_ - 1);
  }

  Step policy_change() {
    const auto policy = static_cast<Class>(between(0, 2));
    return {.kind = Kind::kSetPolicy,
            .amount = policy == Class::kOrdinary ? 0 : between(1, 3),
            .target = between(0, task_count_ - 1),
            .policy = policy};
  }

  void add_body(std::vector<Step>& steps) {
    const bool periodic = one_in(3);
    if (periodic) {
      const int64_t period = 50 * stretch_ + duration(500);
      steps.push_back({.kind = Kind::kSetPeriod,
                       .amount = period,
                       .deadline = period / between(1, 2),
                       .offset = duration(100)});
    }
    for (int job = between(2, 14); job > 0; --job) {
      add_steps(steps, 0);
      steps.push_back(periodic ? Step{Kind::kNextPeriod} : Step{Kind::kSleep, duration(150)});
    }
    steps.push_back({Kind::kExit});
  }

  // Mutexes are locked in order, so that tasks wait in chains but never in a ring.
  void add_steps(std::vector<Step>& steps, int first_mutex) {
    for (int count = between(1, 3); count > 0; --count) {
      if (first_mutex < kMutexes && one_in(lock_rarity_)) {
        const int mutex = between(first_mutex, kMutexes - 1);
        steps.push_back({Kind::kLock, time_out(), mutex});
        add_steps(steps, mutex + 1);
        steps.push_back({Kind::kUnlock, 0, mutex});
      } else {
        steps.push_back(simple_step());
      }
    }
  }

  Step simple_step() {
    switch (between(0, 17)) {
      case 0:
        return {Kind::kLibraryCharge, between(20, 600)};
      case 1:
        return {Kind::kSleep, duration(200)};
      case 2:
        return {Kind::kSleepUntil, duration(4000) / 200 * 200};
      case 3:
        return {Kind::kYield};
      case 4:
        return policy_change();
      case 5:
        return {.kind = Kind::kPhase, .function = function()};
      case 6:
        return {Kind::kWait, one_in(10) ? kForEver : duration(400), between(0, kObjects - 1)};
      case 7:
      case 8:
        return {Kind::kWake, 0, between(0, kObjects - 1)};
      case 9:
        if (cpus_ > 1) {
          return {Kind::kPin, affinity(), between(0, task_count_ - 1)};
        }
        [[fallthrough]];
      default:
        return {Kind::kCompute, between(1, 60)};
    }
  }

  std::mt19937_64 random_;
  int cpus_;
  // Most programs for several CPUs are slowed down, so that their steps end.
  int64_t stretch_ = cpus_ == 1 || one_in(4) ? 1 : 500;
  int task_count_ = between(2, 8);
  int lock_rarity_ = between(2, 5);
  int grain_ = one_in(2) ? 1 : 10;  // Coarse times make events coincide.
};

}  // namespace

Program random_program(uint64_t seed, int cpus) {
  return Generator(seed, cpus).program();
}

}  // namespace drts::test
