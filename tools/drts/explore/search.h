// Chooses the runs, and learns from them. It is a function of the runs that it has been given and
// of the order of the calls, and never of real time.
//
// One departure from the default run is tried for each move, the most promising first. A run that
// does not fail is a *node*, from which later moves are tried, in order of the ranks of all the
// moves on the way. Nodes in which every task has the same ticks share a behaviour, so most runs
// need no observing. A node with ticks of a new kind has taken a new path: it is observed, and its
// way there is forgiven. Random walks, volleys of moves, PCT and changes of speed take the rest of
// the runs.
#pragma once

#include <deque>
#include <map>
#include <queue>
#include <set>

#include "explore/blind.h"

namespace drts::tool::explore {

class Search {
 public:
  // `root` is the default run. It must have been observed, unless the strategy is seeds.
  Search(const Settings& settings, const Run& root);

  // Tries nothing but single departures at these lines, by Site::line_key.
  void confine(const std::set<uint64_t>& lines);

  // Nothing if it has no more to try, at least until it has learned from those that are pending.
  std::optional<Plan> next();

  // For each plan that `next` has given, in that order.
  void learn(const Plan& plan, const Run& run);

  // The least delay that a conflict needs, if only the bound has kept it from being tried.
  std::optional<int64_t> refused_delay_ns() const { return refused_delay_ns_; }

 private:
  enum class Source : uint8_t { kFirstMoves, kLaterMoves, kWalk, kVolley, kPct, kTiming };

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

  struct Attempt {
    int rank;
    uint64_t order;
    const Node* node;
    std::shared_ptr<const Behaviour> behaviour;
    uint32_t move;
    uint32_t number = 0;
    uint32_t misses = 0;  // In a row.
    bool bears_doubt = false;
    bool leads_on = false;  // The node's next move is not queued until this one is tried.

    bool operator<(const Attempt& b) const {
      return std::tie(rank, order) > std::tie(b.rank, b.order);
    }
  };
  using Attempts = std::priority_queue<Attempt>;

  // What a pending run is: a new node, or the observation of a family.
  struct Pending {
    std::optional<Node> node{};
    Family* family = nullptr;
  };

  std::optional<Node> draw(Source source);
  std::optional<Node> next_attempt(Attempts& attempts);
  std::optional<Aim> aim_attempt(const Attempt& attempt, bool is_first);
  std::optional<Node> walk();
  std::optional<Node> volley();
  std::optional<Node> leaf(const std::vector<Aim>& aims);
  size_t random_move(size_t count);
  std::optional<Node> blind_node(const Departures& departures);
  std::optional<Node> child(const Node& parent, const Behaviour& behaviour, const Move& move,
                            const Aim& aim, int rank);
  const Node& random_node();
  std::optional<Plan> next_observation();

  void add_node(Node node, const Run& run);
  void add_behaviour(Family& family, const Run& run);
  void queue_move(const Node& node, const std::shared_ptr<const Behaviour>& behaviour,
                  uint32_t move);
  int staleness_of(const Run& run);

  Settings settings_;
  Random random_;
  bool is_confined_ = false;
  uint64_t planned_ = 0;
  std::deque<Pending> pending_;

  std::deque<Node> nodes_;  // The root comes first.
  size_t slices_kept_ = 0;
  std::map<uint64_t, Family> families_;
  std::vector<Family*> notable_;  // The root's, and those that have found something new.
  std::multimap<int, Family*> unobserved_;
  std::vector<uint64_t> shared_;

  Attempts first_moves_;
  std::vector<const Move*> possible_moves_;  // Those of them that have been aimed, best first.
  Attempts later_moves_;
  uint64_t attempts_ = 0;
  std::deque<Departures> sweep_;

  std::set<uint64_t> effects_;
  std::set<uint64_t> hashes_;
  std::set<uint64_t> orders_;
  std::set<uint64_t> lines_;
  std::map<uint64_t, uint64_t> line_sets_;
  std::map<uint64_t, uint64_t> tick_changes_;
  int64_t observing_credit_ = 0;
  int64_t observing_cost_ = 0;
  std::optional<int64_t> refused_delay_ns_;
};

}  // namespace drts::tool::explore
