// The time of a decision in the core, with the action before it. Every decision switches tasks.
#include <benchmark/benchmark.h>

#include <cstdlib>
#include <random>
#include <set>
#include <vector>

#include "core/check.h"
#include "core/system.h"

void drts::core::check_failed(const char* /*file*/, int /*line*/, const char* /*condition*/) {
  std::abort();
}

namespace drts::core {
namespace {

struct Worker : Task {
  int64_t job_ticks = 0;
  int64_t ticks_left = 0;
};

class Machine {
 public:
  explicit Machine(const benchmark::State& state) : workers(static_cast<size_t>(state.range(0))) {
    scheduler.raise_poll_bound({100});
    scheduler.start(workers[0], {kNsPerMs}, 0);
    for (size_t i = 1; i < workers.size(); ++i) {
      scheduler.add(workers[i]);
    }
    scheduler.decide(0);
  }

  Worker& running() const { return static_cast<Worker&>(scheduler.current()); }

  // Times act() and a decision, once the queues have reached their usual state.
  template <typename Act>
  void measure(benchmark::State& state, Act act) {
    uint64_t preemptions = 0;
    const auto step = [&] {
      act(running());
      const Decision decision = scheduler.decide(0);
      DRTS_CHECK(decision.next != nullptr);
      DRTS_CHECK(decision.change.has_value());
      preemptions += decision.change && trace::is_preemption(decision.change->reason) ? 1 : 0;
    };
    for (size_t i = 0; i < 10 * workers.size(); ++i) {
      step();
    }
    preemptions = 0;
    for ([[maybe_unused]] const auto iteration : state) {
      step();
    }
    state.counters["preempted"] = {static_cast<double>(preemptions),
                                   benchmark::Counter::kAvgIterations};
  }

  std::vector<Worker> workers;
  System scheduler;
  std::mt19937_64 random{1};
};

// Rate monotonic tasks with distinct periods over one decade, which load the CPU to 65%.
void periodic(benchmark::State& state) {
  Machine machine(state);
  System& scheduler = machine.scheduler;
  std::set<int64_t> periods;
  while (periods.size() < machine.workers.size()) {
    const auto period = static_cast<int64_t>(10 * kNsPerMs + machine.random() % (90 * kNsPerMs));
    if (periods.insert(period).second) {
      Worker& worker = machine.running();
      worker.ticks_left = worker.job_ticks = period * 65 / 100 / state.range(0);
      scheduler.set_period({period}, {period},
                           {1 + static_cast<int64_t>(machine.random() % period)});
      scheduler.decide(0);
    }
  }
  machine.measure(state, [&](Worker& worker) {
    const int64_t ticks = std::min(worker.ticks_left - 1, scheduler.budget().value) + 1;
    scheduler.charge({ticks});
    worker.ticks_left -= ticks;
    if (scheduler.slice_is_spent()) {
      return;
    }
    worker.ticks_left = worker.job_ticks;
    scheduler.fire_due_timers();
    scheduler.wait_next_period();
  });
}

// Ordinary tasks that are always ready.
void round_robin(benchmark::State& state) {
  Machine machine(state);
  machine.measure(
      state, [&](Worker&) { machine.scheduler.charge(machine.scheduler.budget() + Ticks{1}); });
}

// Tasks of many priorities queue for one mutex. Each sleeps while it holds it, so that the others
// get to ask and to lend their priority, and again after it has let go.
void inheritance(benchmark::State& state) {
  Machine machine(state);
  System& scheduler = machine.scheduler;
  for (Worker& worker : machine.workers) {
    scheduler.set_policy(worker,
                         {Policy::Kind::kFifo, static_cast<int>(1 + machine.random() % 99)});
  }
  scheduler.decide(0);
  constexpr int64_t kHold = 10'000;
  Mutex mutex{};
  bool has_slept_with_it = false;
  machine.measure(state, [&](Worker& worker) {
    scheduler.fire_due_timers();
    if (mutex.owner != &worker && !System::try_lock(mutex, worker)) {
      scheduler.wait_for_mutex(mutex, Protocol::kInherit, VirtualTime::infinite(), false);
      return;
    }
    int64_t nap = kHold;
    has_slept_with_it = !has_slept_with_it;
    if (!has_slept_with_it) {
      scheduler.unlock(mutex);
      // On average half of the tasks are away, and half are waiting.
      nap = 1 + static_cast<int64_t>(machine.random() % (kHold * machine.workers.size()));
    }
    scheduler.sleep_until(scheduler.now() + VirtualTime{nap});
  });
}

BENCHMARK(periodic)->Arg(10)->Arg(1000);
BENCHMARK(round_robin)->Arg(10)->Arg(1000);
BENCHMARK(inheritance)->Arg(10)->Arg(1000);

}  // namespace
}  // namespace drts::core
