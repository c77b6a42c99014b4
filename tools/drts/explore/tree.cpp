#include "explore/tree.h"

namespace drts::tool::explore {
namespace {

constexpr size_t kMaxDepth = 5;
constexpr size_t kMaxNodes = 1 << 16;
constexpr size_t kMaxSlicesKept = 1 << 21;
constexpr size_t kMaxBehaviours = 256;

// Penalties in rank: for each further departure, for a reads-from relation that was seen before,
// and for a run that targets no conflict.
constexpr int kDepth = 3;
constexpr int kSameOrder = 5;
constexpr int kUnaimed = 10;

// Observing runs get about one part in this many of the time of the other runs.
constexpr int64_t kObservingShare = 6;

// An estimate in nanoseconds. It comes from counts and not from a clock, so that the search is the
// same on every machine.
int64_t cost_of_running(const Run& run) {
  return 400'000 + run.report.ticks / 3 + 3'000 * static_cast<int64_t>(run.slices.size());
}

int64_t cost_of_observing(const Run& run) {
  int64_t cost = cost_of_running(run) + 1'000'000 + run.report.ticks;
  for (const Spot& spot : run.observation->spots) {
    cost += 20'000 + static_cast<int64_t>(60 * spot.count + 200 * spot.events.size());
  }
  return cost;
}

uint64_t ticks_key(const Run& run) {
  uint64_t key = 0;
  for (const wire::Task& task : run.tasks) {
    key = mix(key, static_cast<uint64_t>(task.ticks));
  }
  return key;
}

uint64_t effect_of(const Departures& departures) {
  uint64_t effect = 0;
  for (const Departure& d : departures) {
    effect += mix(mix(mix(mix(d.task, d.point.order), d.until.order), d.percent), d.limit_ns) +
              static_cast<uint64_t>(d.tears);
  }
  return effect;
}

}  // namespace

Tree::Tree(const Run& root)
    : shared_(root.observation->shared), observing_cost_(cost_of_observing(root)) {
  Node& node = nodes_.emplace_back();
  node.behaviour = std::make_shared<Behaviour>(find_conflicts(root));
  node.history = std::make_shared<History>(root);
  hashes_.insert(root.report.hash);
  notable_.push_back(&(families_[ticks_key(root)] = {{&node}, node.behaviour}));
  orders_.insert(mix(ticks_key(root), node.behaviour->order_in(*node.history)));
}

const Node& Tree::random_node(Random& random) const {
  const Family* const family = random.one_in(4)   ? nullptr
                               : random.one_in(3) ? notable_.front()
                                                  : random.pick(notable_);
  const auto any = [&]() -> const Node& {
    return family != nullptr ? *random.pick(family->nodes) : random.pick(nodes_);
  };
  const size_t wanted = 1 + random.below(1 + random.below(kMaxDepth - 1));
  const Node* node = &any();
  constexpr int kTries = 64;
  for (int i = 0; i < kTries && node->depth != wanted; ++i) {
    node = &any();
  }
  for (uint64_t i = random.below(kTries); i > 0; --i) {
    const Node& rival = any();
    node = rival.depth == node->depth && rival.rank < node->rank ? &rival : node;
  }
  return *node;
}

std::optional<Node> Tree::blind_node(const Departures& departures) {
  const uint64_t effect = effect_of(departures);
  if (departures.empty() || !effects_.insert(effect).second) {
    return std::nullopt;
  }
  return Node{.departures = departures,
              .behaviour = nodes_.front().behaviour,
              .effect = effect,
              .rank = kUnaimed};
}

std::optional<Node> Tree::child(const Node& parent, const Behaviour& behaviour, const Move& move,
                                const Aim& aim, int rank) {
  const auto is_same_place = [&](const Departure& d) {
    return d.task == aim.departure.task && d.point == aim.departure.point &&
           d.kind == aim.departure.kind;
  };
  const uint64_t effect = parent.effect + aim.effect;
  if (std::ranges::any_of(parent.departures, is_same_place) || !effects_.insert(effect).second) {
    return std::nullopt;
  }
  Node node{parent.departures,
            parent.behaviour,
            nullptr,
            parent.depth + 1,
            aim.start_ns,
            effect,
            behaviour.lines_of(move),
            parent.lines + mix(behaviour.lines_of(move), static_cast<uint64_t>(move.returns)),
            rank + kDepth};
  node.departures.push_back(aim.departure);
  return node;
}

std::optional<Node> Tree::leaf(const std::vector<Aim>& aims) {
  Departures departures;
  for (const Aim& aim : aims) {
    departures.push_back(aim.departure);
  }
  std::optional<Node> node = departures.size() > 1 ? blind_node(departures) : std::nullopt;
  if (node) {
    node->depth = kMaxDepth;
  }
  return node;
}

const Node* Tree::add(Node node, const Run& run) {
  observing_credit_ += cost_of_running(run) / kObservingShare;
  if (node.depth == kMaxDepth || nodes_.size() == kMaxNodes ||
      !hashes_.insert(run.report.hash).second) {
    return nullptr;
  }
  const bool is_new = !families_.contains(ticks_key(run));
  const int staleness = is_new ? staleness_of(run) : 0;
  // Half of the memory is reserved for nodes with a change in ticks that was never seen before.
  if (slices_kept_ > (is_new && staleness == 0 ? kMaxSlicesKept : kMaxSlicesKept / 2)) {
    return nullptr;
  }
  slices_kept_ += run.slices.size();
  Family& family = families_[ticks_key(run)];
  node.history = std::make_shared<History>(run);
  node.behaviour = family.behaviour != nullptr ? family.behaviour : node.behaviour;
  if (!orders_.insert(mix(ticks_key(run), node.behaviour->order_in(*node.history))).second) {
    node.rank += kSameOrder;
  }
  node.rank += doublings(line_sets_[node.lines]++);
  if (is_new) {
    // A run with new ticks took a new path, which is worth following however many departures led to
    // it, so its rank is reset. A run that only changes speeds (depth 0) nearly always has new
    // ticks, and gains less.
    node.rank = std::min(node.rank, 2 * staleness + (node.depth == 0 ? kDepth : 1));
    family.staleness = staleness;
    if (families_.size() - unobserved_.size() < kMaxBehaviours) {
      unobserved_.emplace(staleness, &family);
    }
    if (staleness == 0) {
      notable_.push_back(&family);
    }
  }
  return family.nodes.emplace_back(&nodes_.emplace_back(std::move(node)));
}

// The staleness is the logarithm of how often the run's rarest change in a task's ticks has been
// seen, so 0 is new. A small change is probably a branch, and is told apart by its exact size. A
// large one is probably a spin loop, and is told apart by its order of magnitude.
int Tree::staleness_of(const Run& run) {
  constexpr uint64_t kSmall = 256;
  const std::vector<wire::Task>& usual = nodes_.front().history->tasks();
  uint64_t least = UINT64_MAX;
  for (size_t i = 0; i < run.tasks.size(); ++i) {
    const int64_t change = run.tasks[i].ticks - (i < usual.size() ? usual[i].ticks : 0);
    const auto size = static_cast<uint64_t>(std::abs(change));
    const uint64_t kind = size < kSmall ? size : kSmall + static_cast<uint64_t>(doublings(size));
    if (change != 0) {
      least = std::min(least, tick_changes_[mix(mix(i, kind), change < 0 ? 1 : 0)]++);
    }
  }
  return doublings(least);
}

Family* Tree::take_unobserved(bool is_urgent) {
  if (unobserved_.empty() || (observing_credit_ < observing_cost_ && !is_urgent)) {
    return nullptr;
  }
  observing_credit_ -= observing_cost_;
  Family* const family = unobserved_.extract(unobserved_.begin()).mapped();
  ++family->observations;
  return family;
}

void Tree::add_shared(const std::vector<uint64_t>& granules) {
  if (granules.size() > shared_.size()) {
    shared_ = granules;
  }
}

const Node& Tree::add_observation(Family& family, const Plan& plan, const Run& run) {
  const bool has_missed_events = run.observation->shared.size() > plan.shared.size();
  add_shared(run.observation->shared);
  if (has_missed_events && family.observations == 1) {
    unobserved_.emplace(family.staleness, &family);
  }
  family.behaviour = std::make_shared<Behaviour>(find_conflicts(run));
  for (Node* node : family.nodes) {
    node->behaviour = family.behaviour;
  }
  return *family.nodes.front();
}

}  // namespace drts::tool::explore
