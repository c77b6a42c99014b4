#include "observers/search/sampler.h"

#include "core/mix.h"
#include "host/state.h"

namespace drts::host::sampler {

constinit bool is_on = false;

namespace {

using abi::explore::Lull;
using abi::explore::Sampling;
using Method = Sampling::Method;

// The lots below this are for tasks that PCT has put behind all others.
constexpr uint64_t kLowLots = uint64_t{1} << 32;

struct State {
  uint64_t lot = 0;  // 0 until it is drawn.
  // The step at which it stands. All calls count as writes to granule 0.
  uint64_t granule = 0;
  bool writes = false;
  // Its ticks at the start and the end of its lull.
  int64_t quiet_from = 0;
  std::optional<int64_t> quiet_until;
};

constinit const Sampling* sampling = nullptr;
constinit std::array<State, abi::explore::kMaxTasks> states{};
constinit uint64_t chance = 0;
constinit uint32_t steps = 0;

uint64_t draw_below(uint64_t bound) {
  return (chance = core::mix(chance, 0)) % bound;
}

// A task that has just given way to another is held for 1 ns, and is not back in the queue until
// timers are fired. It counts as able to run.
bool could_run(const Thread& thread) {
  return thread.id < states.size() && thread.is_ordinary() &&
         (thread.hold != nullptr ? thread.hold->limit <= VirtualTime{1}
                                 : thread.state == core::Task::State::kReady);
}

template <typename Visit>
void for_each_runner(Visit visit) {
  threads.for_each([&](const Thread& thread) {
    if (could_run(thread)) {
      visit(thread, states[thread.id]);
    }
  });
}

int64_t lull_after(const Thread& thread, uint32_t line) {
  const auto lulls = sampling->lulls.view();
  const auto found = std::ranges::find_if(
      lulls, [&](const Lull& lull) { return lull.task == thread.id && lull.line == line; });
  return found != lulls.end() ? found->ticks : 0;
}

}  // namespace

void start(const Sampling& given) {
  sampling = &given;
  chance = given.seed;
  is_on = true;
}

int64_t quiet_ticks(const Thread& thread) {
  if (!is_on || thread.id >= states.size() || !thread.is_ordinary()) {
    return INT64_MAX;
  }
  if (const VirtualTime from{sampling->from_ns}; scheduler.now() < from) {
    return scheduler.ticks_until(from).value;
  }
  std::optional<int64_t>& until = states[thread.id].quiet_until;
  if (!until) {
    until = lull_after(thread, Lull::kAtStart);
  }
  return ticks_to_lull(thread) != INT64_MAX ? 0 : *until - thread.stats.ticks.value;
}

int64_t ticks_to_lull(const Thread& thread) {
  if (thread.id >= states.size()) {
    return INT64_MAX;
  }
  const State& state = states[thread.id];
  const int64_t ticks = state.quiet_from - thread.stats.ticks.value;
  return ticks > 0 && state.quiet_until > state.quiet_from ? ticks : INT64_MAX;
}

bool come_to_step(const Thread& thread, const exec::Entry& entry) {
  if (!could_run(thread) || scheduler.now().value < sampling->from_ns) {
    return false;
  }
  State& own = states[thread.id];
  own.quiet_from = thread.stats.ticks.value + kTicksBeforeLull;
  own.quiet_until = thread.stats.ticks.value +
                    (entry.site != nullptr ? lull_after(thread, entry.site->line()) : 0);
  if (sampling->spares_creators != 0 && entry.call != nullptr &&
      std::string_view(entry.call) == "pthread_create") {
    return false;
  }
  own.granule = reinterpret_cast<uintptr_t>(entry.address) / abi::explore::kGranuleBytes;
  own.writes = entry.call != nullptr || entry.site->access() != abi::Access::kRead;
  if (sampling->method == Method::kPos) {
    own.lot = 0;
  } else if (draw_below(Sampling::kAlways) < sampling->odds) {
    if (sampling->method == Method::kPct) {
      own.lot = 1 + draw_below(kLowLots);
    } else {
      for_each_runner([](const Thread&, State& state) { state.lot = 0; });
    }
  }
  is_on = ++steps < Sampling::kMostSteps;
  return true;
}

const Thread* rival_of(const Thread& thread) {
  const Thread* best = nullptr;
  for_each_runner([&](const Thread& other, State& state) {
    state.lot = state.lot != 0 ? state.lot : kLowLots + 1 + draw_below(INT64_MAX);
    best = best == nullptr || state.lot > states[best->id].lot ? &other : best;
  });
  if (best != &thread) {
    return could_run(thread) ? best : nullptr;
  }
  if (const State& own = states[thread.id]; sampling->method == Method::kPos) {
    for_each_runner([&](const Thread&, State& state) {
      state.lot = state.granule == own.granule && (own.writes || state.writes) ? 0 : state.lot;
    });
  }
  return nullptr;
}

}  // namespace drts::host::sampler
