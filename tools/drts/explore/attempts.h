// Priority queues of the moves that are still to be tried, the most promising first. *First* moves
// start from the default run. *Later* moves add a departure to a run that has some already, and
// their rank is the sum of the ranks of all those moves.
#pragma once

#include <queue>

#include "explore/tree.h"

namespace drts::tool::explore {

class Attempts {
 public:
  // For a node other than the root, only this many of its best moves are queued.
  static constexpr size_t kMovesOfLaterNode = 192;

  Attempts(Tree& tree, const Settings& settings);

  // Keeps only the first moves that preempt at these lines, by Site::line_key, and tries each in
  // one job at a time.
  void confine(const std::set<uint64_t>& lines);

  std::optional<Node> next_first() { return next(first_moves_); }
  std::optional<Node> next_later() { return next(later_moves_); }

  // Queues the moves of a new node.
  void follow(const Node& node) { queue_move(node, node.behaviour, 0); }
  // Queues a node's moves after it has been observed. A move between two source lines that no
  // earlier run paired does not inherit the node's rank, and so is tried soon.
  void follow_observed(const Node& node);

  // The first moves that have been aimed, best first.
  const std::vector<const Move*>& possible_moves() const { return possible_moves_; }
  // The shortest delay that a conflict needed, among those skipped for exceeding the bound.
  std::optional<int64_t> refused_delay_ns() const { return refused_delay_ns_; }

 private:
  struct Attempt {
    int rank;
    uint64_t order;
    const Node* node;
    std::shared_ptr<const Behaviour> behaviour;
    uint32_t move;
    uint32_t number = 0;
    uint32_t misses = 0;  // Consecutive attempts that gave no new run.
    bool bears_doubt = false;
    bool leads_on = false;  // The node's next move is not queued until this one is tried.

    bool operator<(const Attempt& b) const {
      return std::tie(rank, order) > std::tie(b.rank, b.order);
    }
  };
  using Queue = std::priority_queue<Attempt>;

  std::optional<Node> next(Queue& attempts);
  std::optional<Aim> aim_attempt(const Attempt& attempt, bool is_first);
  void queue_move(const Node& node, const std::shared_ptr<const Behaviour>& behaviour,
                  uint32_t move);

  Tree& tree_;
  const Settings& settings_;
  bool is_confined_ = false;
  Queue first_moves_;
  Queue later_moves_;
  uint64_t attempts_ = 0;
  std::set<uint64_t> lines_;  // The pairs of source lines of all moves so far.
  std::vector<const Move*> possible_moves_;
  std::optional<int64_t> refused_delay_ns_;
};

}  // namespace drts::tool::explore
