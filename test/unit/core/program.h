// Programs for the property test, and what running one gives. The core and the reference scheduler
// have nothing else in common.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace drts::test {

inline constexpr int64_t kForEver = INT64_MAX;
inline constexpr int64_t kCallTicks = 3;
inline constexpr int64_t kStepNs = 10'000;
inline constexpr int kMutexes = 4;  // Those with an odd number have inheritance.
inline constexpr int kObjects = 2;

enum class Class { kOrdinary, kFifo, kRoundRobin };

struct Function {
  int64_t millionths = 1'000'000;  // a
  int64_t b = 0;
};

struct Step {
  enum class Kind {
    kCompute,        // `amount` ticks, with a poll after each.
    kLibraryCharge,  // `amount` ticks, with a poll after the last.
    kStart,          // Task `target`.
    kSleep,          // For `amount`.
    kSleepUntil,     // Time `amount`, which may be past.
    kYield,
    kSetPolicy,  // Of task `target`, if it is alive, to `policy` with priority `amount`.
    kPin,        // Task `target`, if it has been started, to the CPUs in the mask `amount`.
    kSetPeriod,  // To `amount`, with `deadline` and `offset`.
    kNextPeriod,
    kPhase,   // Goes on under `function`.
    kLock,    // Mutex `target`, for at most `amount`.
    kUnlock,  // Mutex `target`, if the task got it.
    kWait,    // On object `target`, for at most `amount`.
    kWake,    // One waiter of object `target`.
    kExit,
  };
  Kind kind;
  int64_t amount = 0;
  int target = 0;
  Class policy = Class::kOrdinary;
  int64_t deadline = 0;
  int64_t offset = 0;
  Function function{};
};

struct Script {
  Class policy = Class::kOrdinary;
  int priority = 0;
  Function function;
  std::vector<Step> steps;
  int64_t cpus = 1;  // A mask.
};

// Task 0 starts the others, in order.
struct Program {
  int64_t quantum = 0;
  int64_t poll_bound = 0;
  std::vector<Script> tasks;
  int cpus = 1;
};

// A line for each switch, each delayed wake-up and each finished wait, and then each task's totals.
using Log = std::vector<std::string>;

template <typename... Numbers>
std::string line(std::string text, Numbers... numbers) {
  ((text += ' ' + std::to_string(numbers)), ...);
  return text;
}

// How the host uses its freedom. None of it may show in the log.
struct HostHabits {
  bool quick_calls = false;   // Leaves out the decision after an uncontended lock or unlock.
  int64_t stop_interval = 0;  // Stops each task every so many ticks.
};

Program random_program(uint64_t seed, int cpus = 1);
Log run_on_one_reference_cpu(const Program& program);
Log run_on_reference_cpus(const Program& program);
Log run_on_core(const Program& program, HostHabits habits);

}  // namespace drts::test
