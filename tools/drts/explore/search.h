// Chooses the runs, and learns from them. It is a function of the runs that it has been given and
// of the order of the calls, and never of real time.
//
// Most runs go to the attempts, in their order. Random walks from the tree's nodes, volleys of
// moves, PCT and changes of speed take the rest.
#pragma once

#include <deque>

#include "explore/attempts.h"

namespace drts::tool::explore {

class Search {
 public:
  // `root` is the default run. It must have been observed, unless the strategy is seeds.
  Search(const Settings& settings, const Run& root);
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  // Tries nothing but single departures at these lines, by Site::line_key.
  void confine(const std::set<uint64_t>& lines);

  // Nothing if it has no more to try, at least until it has learned from those that are pending.
  std::optional<Plan> next();

  // For each plan that `next` has given, in that order.
  void learn(const Plan& plan, const Run& run);

  // The least delay that a conflict needs, if only the bound has kept it from being tried.
  std::optional<int64_t> refused_delay_ns() const;

 private:
  enum class Source : uint8_t { kFirstMoves, kLaterMoves, kWalk, kVolley, kPct, kTiming };

  // What a pending run is: a new node, or the observation of a family.
  struct Pending {
    std::optional<Node> node{};
    Family* family = nullptr;
  };

  std::optional<Node> draw(Source source);
  std::optional<Node> walk();
  std::optional<Node> volley();
  size_t random_move(size_t count);

  Settings settings_;
  Random random_;
  bool is_confined_ = false;
  uint64_t planned_ = 0;
  std::deque<Pending> pending_;
  std::deque<Departures> sweep_;
  // Null if the strategy is seeds.
  std::unique_ptr<Tree> tree_;
  std::unique_ptr<Attempts> attempts_;
};

}  // namespace drts::tool::explore
