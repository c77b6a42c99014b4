#include "explore/search.h"

#include <bit>

namespace drts::tool::explore {
namespace {

constexpr size_t kMaxDepth = 5;
constexpr size_t kMaxNodes = 1 << 16;
constexpr size_t kMaxSlicesKept = 1 << 21;
constexpr size_t kMaxBehaviours = 256;
constexpr size_t kMovesOfLaterNode = 192;
constexpr uint32_t kMaxMisses = 3;
constexpr uint32_t kMaxFirstMisses = 16;
constexpr uint32_t kEveryJobAttempt = 1;
constexpr int kDrawsPerSource = 24;

// What these add to a rank.
constexpr int kDoubt = 5;
constexpr int kDepth = 3;
constexpr int kSameOrder = 5;
constexpr int kUnaimed = 10;

// Until then most runs go to single departures.
constexpr uint64_t kOpeningRuns = 200;

// Observing may take about this share of the time.
constexpr int64_t kObservingShare = 6;

// Rough nanoseconds, from counts alone, so that the search stays the same on every machine.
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
    effect += mix(mix(mix(mix(d.task, d.point.order), d.until.order), d.percent), d.limit_ns);
  }
  return effect;
}

}  // namespace

Search::Search(const Settings& settings, const Run& root)
    : settings_(settings), random_(settings.shard.index) {
  if (settings.strategy == Strategy::kSeeds) {
    return;
  }
  Node& node = nodes_.emplace_back();
  node.behaviour = std::make_shared<Behaviour>(find_conflicts(root));
  node.history = std::make_shared<History>(root);
  hashes_.insert(root.report.hash);
  notable_.push_back(&(families_[ticks_key(root)] = {{&node}, node.behaviour}));
  orders_.insert(mix(ticks_key(root), node.behaviour->order_in(*node.history)));
  shared_ = root.observation->shared;
  observing_cost_ = cost_of_observing(root);

  for (uint32_t i = 0; i < node.behaviour->moves.size(); ++i) {
    const Move& move = node.behaviour->moves[i];
    lines_.insert(node.behaviour->lines_of(move));
    first_moves_.push({move.rank - move.noise / 2, attempts_++, &node, node.behaviour, i});
  }
  const std::vector<Departures> sweep = timing_sweep(*node.history, settings.bounds);
  for (size_t i = settings.shard.index; i < sweep.size(); i += settings.shard.count) {
    sweep_.push_back(sweep[i]);
  }
}

void Search::confine(const std::set<uint64_t>& lines) {
  is_confined_ = true;
  Attempts kept;
  for (; !first_moves_.empty(); first_moves_.pop()) {
    const Attempt& attempt = first_moves_.top();
    const Move& move = attempt.behaviour->moves[attempt.move];
    const uint32_t preempted = move.returns == Move::Return::kInTurn ? move.held : move.other;
    if (lines.contains(attempt.behaviour->site(preempted).line_key)) {
      kept.push(attempt);
    }
  }
  first_moves_ = std::move(kept);
}

std::optional<Plan> Search::next() {
  using enum Source;
  const uint64_t turn = planned_++;
  if (settings_.strategy == Strategy::kSeeds) {
    pending_.emplace_back();
    return Plan{.seed = settings_.seed + 1 + settings_.shard.index + turn * settings_.shard.count};
  }
  if (std::optional<Plan> plan = next_observation()) {
    return plan;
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
      Plan plan{.departures = node->departures, .seed = settings_.seed};
      pending_.push_back({std::move(node)});
      return plan;
    }
  }
  return std::nullopt;
}

std::optional<Search::Node> Search::draw(Source source) {
  const bool is_aimed = source != Source::kPct && source != Source::kTiming;
  const bool is_wanted = settings_.strategy == Strategy::kMix ||
                         (settings_.strategy == Strategy::kPct ? source == Source::kPct : is_aimed);
  if (!is_wanted || (is_confined_ && source != Source::kFirstMoves)) {
    return std::nullopt;
  }
  const Node& root = nodes_.front();
  std::optional<Node> node;
  for (int i = 0; i < kDrawsPerSource && !node; ++i) {
    switch (source) {
      case Source::kFirstMoves:
        return next_attempt(first_moves_);
      case Source::kLaterMoves:
        return next_attempt(later_moves_);
      case Source::kWalk:
        node = walk();
        break;
      case Source::kVolley:
        node = volley();
        break;
      case Source::kPct:
        node = blind_node(
            random_preemptions(*root.behaviour, *root.history, settings_.bounds, random_));
        break;
      case Source::kTiming:
        if (sweep_.empty()) {
          sweep_.push_back(random_timing(*root.history, settings_.bounds, random_));
        }
        node = blind_node(sweep_.front());
        sweep_.pop_front();
        break;
    }
  }
  return node;
}

// A move is tried again, at a lower rank and with other events, for as long as that gives new runs.
// Every shard goes through the same first moves, and makes the runs that are its own.
std::optional<Search::Node> Search::next_attempt(Attempts& attempts) {
  const bool is_first = &attempts == &first_moves_;
  while (!attempts.empty()) {
    Attempt attempt = attempts.top();
    attempts.pop();
    const Node& parent = *attempt.node;
    if (std::exchange(attempt.leads_on, false)) {
      queue_move(parent, attempt.behaviour, attempt.move + 1);
    }
    const Move& move = attempt.behaviour->moves[attempt.move];
    std::optional<Node> node;
    if (is_first && attempt.number == kEveryJobAttempt && !is_confined_) {
      node =
          leaf(Aimer(*attempt.behaviour, *parent.history, settings_.bounds).aim_in_every_job(move));
    } else if (const std::optional<Aim> aim = aim_attempt(attempt, is_first)) {
      if (aim->is_doubtful && !std::exchange(attempt.bears_doubt, true)) {
        attempt.rank += kDoubt;
        attempts.push(attempt);
        continue;
      }
      if (is_first && attempt.number == 0) {
        possible_moves_.push_back(&move);
      }
      node = child(parent, *attempt.behaviour, move, *aim,
                   std::max(attempt.rank, parent.rank + move.rank));
    } else if (attempt.number == 0) {
      continue;
    }
    attempt.misses = node ? 0 : attempt.misses + 1;
    if (attempt.misses < (is_first ? kMaxFirstMisses : kMaxMisses)) {
      attempt.rank += std::has_single_bit(++attempt.number) ? 2 : 0;
      attempt.order = attempts_++;
      attempts.push(attempt);
    }
    if (node && (!is_first || settings_.shard.owns(node->effect))) {
      return node;
    }
  }
  return std::nullopt;
}

// From a later node the first event is best, as it leaves most of the run for more departures.
std::optional<Aim> Search::aim_attempt(const Attempt& attempt, bool is_first) {
  constexpr std::array kFirstChoices{Choice::kNearest, Choice::kFirst, Choice::kLast,
                                     Choice::kFirst};
  Choice choice = attempt.number == 0 ? Choice::kFirst : Choice::kRandom;
  if (is_first && attempt.number < kFirstChoices.size()) {
    choice = kFirstChoices[attempt.number];
  }
  const Node& parent = *attempt.node;
  Random random(mix(mix(parent.effect, attempt.move), attempt.number));
  Aimer aimer(*attempt.behaviour, *parent.history, settings_.bounds, parent.from_ns);
  const std::optional<Aim> aim = aimer.aim(attempt.behaviour->moves[attempt.move], choice, random);
  if (const std::optional<int64_t> delay = aimer.refused_delay_ns();
      delay && !aim && is_first && attempt.number == 0) {
    refused_delay_ns_ = std::min(refused_delay_ns_.value_or(INT64_MAX), *delay);
  }
  return aim;
}

// Many departures at once, for shrinking to sort out if the run fails. Nothing is aimed from there.
std::optional<Search::Node> Search::leaf(const std::vector<Aim>& aims) {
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

// Moves are in order of rank, and each doubling of their number is as likely as the last.
size_t Search::random_move(size_t count) {
  constexpr size_t kFewest = 16;
  return random_.below(std::min(kFewest << random_.below(doublings(count / kFewest) + 1), count));
}

std::optional<Search::Node> Search::volley() {
  constexpr int64_t kMostMoves = 12;
  std::vector<const Move*> moves;
  for (int64_t i = random_.between(2, kMostMoves); i > 0 && !possible_moves_.empty(); --i) {
    moves.push_back(possible_moves_[random_move(possible_moves_.size())]);
  }
  const Node& root = nodes_.front();
  return leaf(Aimer(*root.behaviour, *root.history, settings_.bounds).aim_volley(moves, random_));
}

std::optional<Search::Node> Search::walk() {
  const Node& parent = random_node();
  const Behaviour& behaviour = *parent.behaviour;
  if (&parent == &nodes_.front() || behaviour.moves.empty()) {
    return std::nullopt;
  }
  // Some faults need the same thing to happen several times.
  const bool repeats = parent.depth != 0 && random_.one_in(3);
  Aimer aimer(behaviour, *parent.history, settings_.bounds, random_.one_in(8) ? 0 : parent.from_ns);
  constexpr int kTries = 32;
  for (int i = 0; i < kTries; ++i) {
    const size_t size = behaviour.moves.size();
    size_t index = random_move(size);
    for (size_t seen = 0; repeats && seen < std::min(size, kMovesOfLaterNode) &&
                          behaviour.lines_of(behaviour.moves[index]) != parent.last_lines;
         ++seen) {
      index = (index + 1) % std::min(size, kMovesOfLaterNode);
    }
    const Move& move = behaviour.moves[index];
    const std::optional<Aim> aim =
        aimer.aim(move, random_.one_in(2) ? Choice::kFirst : Choice::kRandom, random_);
    if (aim && !aim->is_doubtful) {
      return child(parent, behaviour, move, *aim, parent.rank + move.rank);
    }
  }
  return std::nullopt;
}

// A shallow node is preferred, although the deep ones soon outnumber them.
const Search::Node& Search::random_node() {
  const Family* const family = random_.one_in(4)   ? nullptr
                               : random_.one_in(3) ? notable_.front()
                                                   : random_.pick(notable_);
  const auto any = [&]() -> const Node& {
    return family != nullptr ? *random_.pick(family->nodes) : random_.pick(nodes_);
  };
  const size_t wanted = 1 + random_.below(1 + random_.below(kMaxDepth - 1));
  const Node* node = &any();
  constexpr int kTries = 64;
  for (int i = 0; i < kTries && node->depth != wanted; ++i) {
    node = &any();
  }
  for (uint64_t i = random_.below(kTries); i > 0; --i) {
    const Node& rival = any();
    node = rival.depth == node->depth && rival.rank < node->rank ? &rival : node;
  }
  return *node;
}

std::optional<Search::Node> Search::blind_node(const Departures& departures) {
  const uint64_t effect = effect_of(departures);
  if (departures.empty() || !effects_.insert(effect).second) {
    return std::nullopt;
  }
  return Node{.departures = departures,
              .behaviour = nodes_.front().behaviour,
              .effect = effect,
              .rank = kUnaimed};
}

std::optional<Search::Node> Search::child(const Node& parent, const Behaviour& behaviour,
                                          const Move& move, const Aim& aim, int rank) {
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

std::optional<Plan> Search::next_observation() {
  if (unobserved_.empty() || observing_credit_ < observing_cost_) {
    return std::nullopt;
  }
  observing_credit_ -= observing_cost_;
  Family* const family = unobserved_.extract(unobserved_.begin()).mapped();
  ++family->observations;
  pending_.push_back({.family = family});
  return Plan{.departures = family->nodes.front()->departures,
              .seed = settings_.seed,
              .observes = true,
              .shared = shared_};
}

void Search::learn(const Plan& plan, const Run& run) {
  Pending pending = std::move(pending_.front());
  pending_.pop_front();
  if (is_confined_ || settings_.strategy == Strategy::kPct) {
    return;
  }
  if (pending.node) {
    observing_credit_ += cost_of_running(run) / kObservingShare;
    add_node(std::move(*pending.node), run);
  } else if (pending.family != nullptr && !run.timed_out) {
    const bool has_missed_events = run.observation->shared.size() > plan.shared.size();
    if (run.observation->shared.size() > shared_.size()) {
      shared_ = run.observation->shared;
    }
    if (has_missed_events && pending.family->observations == 1) {
      unobserved_.emplace(pending.family->staleness, pending.family);
    }
    add_behaviour(*pending.family, run);
  }
}

void Search::add_node(Node node, const Run& run) {
  if (node.depth == kMaxDepth || nodes_.size() == kMaxNodes ||
      !hashes_.insert(run.report.hash).second) {
    return;
  }
  const bool is_new = !families_.contains(ticks_key(run));
  const int staleness = is_new ? staleness_of(run) : 0;
  // Half of the room is kept for nodes that are unlike any other.
  if (slices_kept_ > (is_new && staleness == 0 ? kMaxSlicesKept : kMaxSlicesKept / 2)) {
    return;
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
    // The runs that only change speeds take other paths all the time.
    node.rank = std::min(node.rank, 2 * staleness + (node.depth == 0 ? kDepth : 1));
    family.staleness = staleness;
    if (families_.size() - unobserved_.size() < kMaxBehaviours) {
      unobserved_.emplace(staleness, &family);
    }
    if (staleness == 0) {
      notable_.push_back(&family);
    }
  }
  const Node& kept = *family.nodes.emplace_back(&nodes_.emplace_back(std::move(node)));
  queue_move(kept, kept.behaviour, 0);
}

// A small change in a task's ticks is a branch, and counts by its exact size. A large one is mostly
// a loop that waits, and counts by its order of magnitude.
int Search::staleness_of(const Run& run) {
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

void Search::add_behaviour(Family& family, const Run& run) {
  family.behaviour = std::make_shared<Behaviour>(find_conflicts(run));
  for (Node* node : family.nodes) {
    node->behaviour = family.behaviour;
  }
  const Node& node = *family.nodes.front();
  queue_move(node, node.behaviour, 0);
  std::set<uint64_t> new_lines;
  for (uint32_t i = 0; i < node.behaviour->moves.size(); ++i) {
    const Move& move = node.behaviour->moves[i];
    if (const uint64_t lines = node.behaviour->lines_of(move); !lines_.contains(lines)) {
      new_lines.insert(lines);
      later_moves_.push({move.rank, attempts_++, &node, node.behaviour, i});
    }
  }
  lines_.merge(new_lines);
}

void Search::queue_move(const Node& node, const std::shared_ptr<const Behaviour>& behaviour,
                        uint32_t move) {
  if (move < std::min(behaviour->moves.size(), kMovesOfLaterNode)) {
    later_moves_.push({.rank = node.rank + behaviour->moves[move].rank,
                       .order = attempts_++,
                       .node = &node,
                       .behaviour = behaviour,
                       .move = move,
                       .leads_on = true});
  }
}

}  // namespace drts::tool::explore
