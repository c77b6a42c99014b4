// The runs that have passed, from which the search aims again.
//
// Each is a *node*. Nodes in which every task has the same ticks share a behaviour, so most runs
// need no observing. A node with ticks of a new kind has taken a new path: it is observed, and the
// rank of its way there is forgiven.
#pragma once

#include <deque>
#include <map>
#include <set>

#include "explore/blind.h"

namespace drts::tool::explore {

struct Node {
  Departures departures{};
  std::shared_ptr<const Behaviour> behaviour{};  // Its parent's, until its own is known.
  std::shared_ptr<const History> history{};
  size_t depth = 0;     // The number of its aimed departures.
  int64_t from_ns = 0;  // When the last of them begins.
  uint64_t effect = 0;
  uint64_t last_lines = 0;
  uint64_t lines = 0;  // Of all its moves, in any order.
  int rank = 0;
};

// The nodes in which the tasks have the same ticks.
struct Family {
  std::vector<Node*> nodes;
  std::shared_ptr<const Behaviour> behaviour;  // Null until one of them is observed.
  int staleness = 0;                           // How usual such ticks were when it was found.
  int observations = 0;
};

class Tree {
 public:
  // `root` is the default run, observed.
  explicit Tree(const Run& root);

  const Node& root() const { return nodes_.front(); }
  // A shallow one is preferred, although the deep ones soon outnumber them.
  const Node& random_node(Random& random) const;

  // Each of these three makes the node for a run, unless one with that effect has been made.
  std::optional<Node> child(const Node& parent, const Behaviour& behaviour, const Move& move,
                            const Aim& aim, int rank);
  std::optional<Node> blind_node(const Departures& departures);
  // Many departures at once, for shrinking to sort out if the run fails. It is never kept.
  std::optional<Node> leaf(const std::vector<Aim>& aims);

  // Null unless the node is worth keeping.
  const Node* add(Node node, const Run& run);

  // The family to observe now, if there is one and the other runs have paid for that.
  Family* take_unobserved();
  // The memory that is known to be shared, for Plan::shared.
  const std::vector<uint64_t>& shared() const { return shared_; }
  // Returns the node that was observed.
  const Node& add_observation(Family& family, const Plan& plan, const Run& run);

 private:
  int staleness_of(const Run& run);

  std::deque<Node> nodes_;  // The root comes first.
  size_t slices_kept_ = 0;
  std::map<uint64_t, Family> families_;
  std::vector<Family*> notable_;  // The root's, and those that have found something new.
  std::multimap<int, Family*> unobserved_;
  std::vector<uint64_t> shared_;
  int64_t observing_credit_ = 0;
  int64_t observing_cost_;

  // What has been seen already, or how often.
  std::set<uint64_t> effects_;
  std::set<uint64_t> hashes_;
  std::set<uint64_t> orders_;
  std::map<uint64_t, uint64_t> line_sets_;
  std::map<uint64_t, uint64_t> tick_changes_;
};

}  // namespace drts::tool::explore
