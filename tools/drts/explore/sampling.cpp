#include "explore/sampling.h"

namespace drts::tool::explore {
namespace {

using Method = wire::Sampling::Method;

// To look at the polls of a shorter stretch costs little. One is left early by the margin, as the
// poll of a step may come a little before the step's ticks.
constexpr int64_t kShortestLull = 2048;
constexpr int64_t kLullMargin = 256;

// With this many steps, a run may use up its departures before it ends.
constexpr uint64_t kManySteps = 400;

constexpr uint64_t kMostChangesOfPct = 5;

}  // namespace

Sampler::Sampler(const Tree& tree, const Settings& settings)
    : tree_(tree), settings_(settings), random_(mix(settings.shard.index, 1)) {
  const History& history = *tree.root().history;
  const Observation& seen = *tree.root().behaviour->observation;
  std::set<uint32_t> ordinary;
  for (const Spot& spot : seen.spots) {
    const Site& site = seen.sites[spot.site];
    if (spot.task < history.tasks().size() && !history.slices_of(spot.task).empty() &&
        history.slices()[history.slices_of(spot.task).back()].priority == 0) {
      ordinary.insert(spot.task);
      steps_ += site.is_access() || site.is_call() ? spot.count : 0;
    }
  }
  // One that never runs by default may be ordinary too.
  for (uint32_t task = 0; task < history.tasks().size(); ++task) {
    if (history.slices_of(task).empty()) {
      ordinary.insert(task);
    }
  }
  has_threads_ = ordinary.size() > 1 && steps_ != 0;
  learn(seen);
}

void Sampler::learn(const Run& sample) {
  samples_ = std::min(samples_ + 1, kMostIdleSamples);
  has_switched_ = has_switched_ || std::ranges::any_of(sample.sampled, &Departure::is_switch);
}

void Sampler::learn(const Observation& observation) {
  const auto note = [&](uint32_t task, uint32_t line, int64_t ticks) {
    int64_t& gap = gaps_.try_emplace({task, line}, ticks).first->second;
    gap = std::min(gap, ticks);
  };
  for (const Spot& spot : observation.spots) {
    note(spot.task, wire::Lull::kAtStart, spot.events.front().point.ticks());
    if (spot.gap_after != 0) {
      note(spot.task, observation.sites[spot.site].line, spot.gap_after);
    }
  }
}

Plan Sampler::next() {
  wire::Sampling sampling{};
  sampling.seed = 1 + random_.below(INT64_MAX);
  sampling.method = static_cast<Method>(random_.below(3));
  sampling.spares_creators = random_.one_in(2) ? 1 : 0;
  sampling.odds =
      static_cast<uint32_t>(sampling.method == Method::kPct
                                ? wire::Sampling::kAlways * (1 + random_.below(kMostChangesOfPct)) /
                                      std::clamp<uint64_t>(steps_, 1, wire::Sampling::kMostSteps)
                                : wire::Sampling::kAlways >> random_.below(5));
  for (const auto& [place, gap] : gaps_) {
    if (gap >= kShortestLull) {
      sampling.lulls.add({gap - kLullMargin, place.first, place.second});
    }
  }
  const bool starts_later = steps_ > kManySteps && !random_.one_in(4);
  sampling.from_ns = std::max(starts_later ? random_start() : 0, settings_.bounds.from_ns);
  return {.seed = settings_.seed, .sampling = sampling, .shared = tree_.shared()};
}

// The time of a random event of the default run. Rare places are as likely as frequent ones.
int64_t Sampler::random_start() {
  const Spot& spot = random_.pick(tree_.root().behaviour->observation->spots);
  const std::optional<Moment> moment =
      tree_.root().history->moment(spot.task, random_.pick(spot.events).point);
  return moment ? moment->ns : 0;
}

}  // namespace drts::tool::explore
