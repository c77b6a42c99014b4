// The tree of runs that have passed. A child has its parent's departures and one more.
//
// Each run is a *node*. If every task has the same total of ticks in two runs, they are assumed to
// take the same paths and share one Behaviour, so most runs need not be observed. A node with new
// totals has taken a new path. It is observed, and gets a good rank in place of the sum of the
// ranks of the moves that led to it.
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
  uint64_t lines = 0;  // A hash of the source lines of all its moves, in any order.
  int rank = 0;
};

// The nodes in which the tasks have the same ticks.
struct Family {
  std::vector<Node*> nodes;
  std::shared_ptr<const Behaviour> behaviour;  // Null until one of them is observed.
  int staleness = 0;                           // See Tree::staleness_of. 0 is the most novel.
  int observations = 0;
};

class Tree {
 public:
  // `root` is the default run, observed.
  explicit Tree(const Run& root);

  const Node& root() const { return nodes_.front(); }
  // Prefers nodes with few departures, which the deeper ones soon outnumber.
  const Node& random_node(Random& random) const;

  // Each of these three makes the node for a new run, or gives nothing if an earlier node has the
  // same effect on the schedule.
  std::optional<Node> child(const Node& parent, const Behaviour& behaviour, const Move& move,
                            const Aim& aim, int rank);
  std::optional<Node> blind_node(const Departures& departures);
  // A node with many departures, which shrinking reduces if the run fails. It gets no children.
  std::optional<Node> leaf(const std::vector<Aim>& aims);

  // Adds the node of a run that has passed. Returns null if it is a repeat, too deep, or there is
  // no room.
  const Node* add(Node node, const Run& run);

  // The next family to observe. Null if there is none, or if observing has used up its share of the
  // time.
  Family* take_unobserved(bool is_urgent = false);
  // The memory that is known to be shared, for Plan::shared.
  const std::vector<uint64_t>& shared() const { return shared_; }
  void add_shared(const std::vector<uint64_t>& granules);
  // Returns the node that was observed.
  const Node& add_observation(Family& family, const Plan& plan, const Run& run);

 private:
  int staleness_of(const Run& run);

  std::deque<Node> nodes_;  // The root comes first.
  size_t slices_kept_ = 0;
  std::map<uint64_t, Family> families_;
  std::vector<Family*> notable_;  // The root's family, and those with staleness 0.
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
