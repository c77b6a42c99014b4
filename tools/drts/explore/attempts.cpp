#include "explore/attempts.h"

#include <bit>

namespace drts::tool::explore {
namespace {

constexpr uint32_t kMaxMisses = 3;
constexpr uint32_t kMaxFirstMisses = 16;
constexpr uint32_t kEveryJobAttempt = 1;

// The penalty in rank for an aim that is doubtful.
constexpr int kDoubt = 5;

}  // namespace

Attempts::Attempts(Tree& tree, const Settings& settings) : tree_(tree), settings_(settings) {
  const Node& root = tree.root();
  for (uint32_t i = 0; i < root.behaviour->moves.size(); ++i) {
    const Move& move = root.behaviour->moves[i];
    lines_.insert(root.behaviour->lines_of(move));
    first_moves_.push({move.rank - move.noise / 2, attempts_++, &root, root.behaviour, i});
  }
}

void Attempts::confine(const std::set<uint64_t>& lines) {
  is_confined_ = true;
  Queue kept;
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

// After each attempt the move is queued again with a worse rank, to be aimed at other events. It is
// dropped once several attempts in a row give no new run. All shards step through the same first
// moves, and each makes only the runs whose hash it owns.
std::optional<Node> Attempts::next(Queue& attempts) {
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
      node = tree_.leaf(
          Aimer(*attempt.behaviour, *parent.history, settings_.bounds).aim_in_every_job(move));
    } else if (const std::optional<Aim> aim = aim_attempt(attempt, is_first)) {
      if (aim->is_doubtful && !std::exchange(attempt.bears_doubt, true)) {
        attempt.rank += kDoubt;
        attempts.push(attempt);
        continue;
      }
      if (is_first && attempt.number == 0) {
        possible_moves_.push_back(&move);
      }
      node = tree_.child(parent, *attempt.behaviour, move, *aim,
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

// For a node other than the root, the earliest event is tried first, since that leaves most of the
// run for further departures.
std::optional<Aim> Attempts::aim_attempt(const Attempt& attempt, bool is_first) {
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

void Attempts::follow_observed(const Node& node) {
  follow(node);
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

void Attempts::queue_move(const Node& node, const std::shared_ptr<const Behaviour>& behaviour,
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
