#include "explore/search.h"

namespace drts::tool::explore {
namespace {

constexpr int kDrawsPerSource = 24;

// For this many runs, the search mostly tries single departures.
constexpr uint64_t kOpeningRuns = 200;

// The plainest races are found before it begins to sample, and need no shrinking.
constexpr uint64_t kRunsBeforeSampling = 24;
constexpr uint64_t kRunsForEachSample = 2;
// A sample with more departures is not kept in the tree.
constexpr size_t kMostKeptDepartures = 64;

}  // namespace

Search::Search(const Settings& settings, const Run& root)
    : settings_(settings), random_(settings.shard.index) {
  if (settings.strategy == Strategy::kSeeds) {
    return;
  }
  tree_ = std::make_unique<Tree>(root);
  attempts_ = std::make_unique<Attempts>(*tree_, settings_);
  sampler_ = std::make_unique<Sampler>(*tree_, settings_);
  const std::vector<Departures> sweep = timing_sweep(*tree_->root().history, settings.bounds);
  for (size_t i = settings.shard.index; i < sweep.size(); i += settings.shard.count) {
    sweep_.push_back(sweep[i]);
  }
  starts_ = starts_of_idle_threads(*tree_->root().history, settings.bounds);
  std::ranges::reverse(starts_);
}

void Search::confine(const std::set<uint64_t>& lines) {
  is_confined_ = true;
  attempts_->confine(lines);
}

std::optional<Plan> Search::next() {
  using enum Source;
  if (is_time_to_sample()) {
    return sample();
  }
  const uint64_t turn = planned_++;
  if (settings_.strategy == Strategy::kSeeds) {
    return Plan{.seed = settings_.seed + 1 + settings_.shard.index + turn * settings_.shard.count};
  }
  if (Family* const family = tree_->take_unobserved()) {
    return observe(*family);
  }
  while (!starts_.empty() && !is_confined_) {
    std::optional<Node> node =
        tree_->blind_node(postponed(starts_.back(), *tree_->root().history, settings_.bounds));
    starts_.pop_back();
    if (node) {
      return try_out(std::move(*node));
    }
  }

  constexpr std::array kOpening{kFirstMoves, kFirstMoves, kFirstMoves, kTiming,
                                kFirstMoves, kFirstMoves, kFirstMoves, kLaterMoves};
  constexpr std::array kLater{kLaterMoves, kWalk,   kLaterMoves, kFirstMoves, kVolley,     kTiming,
                              kLaterMoves, kVolley, kLaterMoves, kFirstMoves, kLaterMoves, kPct};
  const Source preferred = turn * settings_.shard.count < kOpeningRuns
                               ? kOpening[turn % kOpening.size()]
                               : kLater[turn % kLater.size()];
  for (const Source source : {preferred, kLaterMoves, kWalk, kFirstMoves, kVolley, kPct, kTiming}) {
    if (std::optional<Node> node = draw(source)) {
      return try_out(std::move(*node));
    }
  }
  // With nothing else to try, what a new path touches is worth its cost.
  Family* const family = tree_->take_unobserved(/*is_urgent=*/true);
  if (family != nullptr) {
    return observe(*family);
  }
  return settings_.strategy == Strategy::kSampled && sampler_->is_of_use() ? std::optional(sample())
                                                                           : std::nullopt;
}

bool Search::is_time_to_sample() const {
  if (is_confined_ || sampler_ == nullptr || !sampler_->is_of_use()) {
    return false;
  }
  return settings_.strategy == Strategy::kMix &&
         planned_ >= kRunsBeforeSampling + kRunsForEachSample * sampled_;
}

Plan Search::sample() {
  ++sampled_;
  pending_.emplace_back();
  return sampler_->next();
}

Plan Search::try_out(Node node) {
  Plan plan{.departures = node.departures, .seed = settings_.seed};
  pending_.push_back({std::move(node)});
  return plan;
}

Plan Search::observe(Family& family) {
  pending_.push_back({.family = &family});
  return {.departures = family.nodes.front()->departures,
          .seed = settings_.seed,
          .observes = true,
          .shared = tree_->shared()};
}

std::optional<Node> Search::draw(Source source) {
  const bool is_aimed = source != Source::kPct && source != Source::kTiming;
  const bool is_wanted =
      settings_.strategy == Strategy::kMix ||
      (settings_.strategy == Strategy::kPct ? source == Source::kPct
                                            : is_aimed && settings_.strategy == Strategy::kAimed);
  if (!is_wanted || (is_confined_ && source != Source::kFirstMoves)) {
    return std::nullopt;
  }
  const Node& root = tree_->root();
  std::optional<Node> node;
  for (int i = 0; i < kDrawsPerSource && !node; ++i) {
    switch (source) {
      case Source::kFirstMoves:
        return attempts_->next_first();
      case Source::kLaterMoves:
        return attempts_->next_later();
      case Source::kWalk:
        node = walk();
        break;
      case Source::kVolley:
        node = volley();
        break;
      case Source::kPct:
        node = tree_->blind_node(
            postponed(random_preemptions(*root.behaviour, *root.history, settings_.bounds, random_),
                      *root.history, settings_.bounds));
        break;
      case Source::kTiming:
        if (sweep_.empty()) {
          sweep_.push_back(random_timing(*root.history, settings_.bounds, random_));
        }
        node = tree_->blind_node(postponed(sweep_.front(), *root.history, settings_.bounds));
        sweep_.pop_front();
        break;
    }
  }
  return node;
}

// Picks an index with a bias towards the best moves: the first 16, the first 32, the first 64 and
// so on are equally likely to be the range that it is drawn from.
size_t Search::random_move(size_t count) {
  constexpr size_t kFewest = 16;
  return random_.below(std::min(kFewest << random_.below(doublings(count / kFewest) + 1), count));
}

std::optional<Node> Search::volley() {
  constexpr int64_t kMostMoves = 12;
  const std::vector<const Move*>& possible = attempts_->possible_moves();
  std::vector<const Move*> moves;
  for (int64_t i = random_.between(2, kMostMoves); i > 0 && !possible.empty(); --i) {
    moves.push_back(possible[random_move(possible.size())]);
  }
  const Node& root = tree_->root();
  return tree_->leaf(
      Aimer(*root.behaviour, *root.history, settings_.bounds).aim_volley(moves, random_));
}

std::optional<Node> Search::walk() {
  const Node& parent = tree_->random_node(random_);
  const Behaviour& behaviour = *parent.behaviour;
  if (&parent == &tree_->root() || behaviour.moves.empty()) {
    return std::nullopt;
  }
  // Some faults need the same thing to happen several times.
  const bool repeats = parent.depth != 0 && random_.one_in(3);
  Aimer aimer(behaviour, *parent.history, settings_.bounds, random_.one_in(8) ? 0 : parent.from_ns);
  constexpr int kTries = 32;
  for (int i = 0; i < kTries; ++i) {
    const size_t size = behaviour.moves.size();
    const size_t best = std::min(size, Attempts::kMovesOfLaterNode);
    size_t index = random_move(size);
    for (size_t seen = 0;
         repeats && seen < best && behaviour.lines_of(behaviour.moves[index]) != parent.last_lines;
         ++seen) {
      index = (index + 1) % best;
    }
    const Move& move = behaviour.moves[index];
    const std::optional<Aim> aim =
        aimer.aim(move, random_.one_in(2) ? Choice::kFirst : Choice::kRandom, random_);
    if (aim && !aim->is_doubtful) {
      return tree_->child(parent, behaviour, move, *aim, parent.rank + move.rank);
    }
  }
  return std::nullopt;
}

void Search::learn(const Plan& plan, const Run& run) {
  if (tree_ == nullptr) {
    return;
  }
  Pending pending = std::move(pending_.front());
  pending_.pop_front();
  if (is_confined_ || settings_.strategy == Strategy::kPct) {
    return;
  }
  if (!pending.node && pending.family == nullptr) {
    sampler_->learn(run);
    tree_->add_shared(run.shared);
    const Departures& departures = plan.samples() ? run.sampled : plan.departures;
    pending.node =
        departures.size() <= kMostKeptDepartures ? tree_->blind_node(departures) : std::nullopt;
  }
  if (pending.node) {
    if (const Node* const node = tree_->add(std::move(*pending.node), run)) {
      attempts_->follow(*node);
    }
  } else if (pending.family != nullptr && !run.timed_out) {
    sampler_->learn(*run.observation);
    attempts_->follow_observed(tree_->add_observation(*pending.family, plan, run));
  }
}

void Search::forget() {
  if (tree_ != nullptr) {
    pending_.pop_front();
  }
}

std::optional<int64_t> Search::refused_delay_ns() const {
  return attempts_ != nullptr ? attempts_->refused_delay_ns() : std::nullopt;
}

}  // namespace drts::tool::explore
