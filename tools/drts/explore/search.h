// Chooses each run of the search from the results so far. It never reads real time, so the same
// calls give the same runs.
//
// Most runs come from the ranked queues of Attempts. The rest are a random move added to an earlier
// run (a walk), several moves at once (a volley), PCT, or changes of speed. Where there are
// ordinary threads, every third run is one of the Sampler's.
#pragma once

#include <deque>

#include "explore/attempts.h"
#include "explore/sampling.h"

namespace drts::tool::explore {

class Search {
 public:
  // `root` is the default run. It must have been observed, unless the strategy is seeds.
  Search(const Settings& settings, const Run& root);
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  // Tries nothing but single departures at these lines, by Site::line_key.
  void confine(const std::set<uint64_t>& lines);

  // The next run to make. Gives nothing if there is none, although learning from pending runs may
  // give more.
  std::optional<Plan> next();

  // Takes the result of each plan that `next` has given, in the same order.
  void learn(const Plan& plan, const Run& run);

  // The same for one that has failed, and so leads no further.
  void forget();

  // As Attempts::refused_delay_ns.
  std::optional<int64_t> refused_delay_ns() const;

 private:
  enum class Source : uint8_t { kFirstMoves, kLaterMoves, kWalk, kVolley, kPct, kTiming };

  // What a pending run is: a new node, the observation of a family, or with neither, a sample.
  struct Pending {
    std::optional<Node> node{};
    Family* family = nullptr;
  };

  bool is_time_to_sample() const;
  Plan sample();
  Plan try_out(Node node);
  Plan observe(Family& family);
  std::optional<Node> draw(Source source);
  std::optional<Node> walk();
  std::optional<Node> volley();
  size_t random_move(size_t count);

  Settings settings_;
  Random random_;
  bool is_confined_ = false;
  uint64_t planned_ = 0;  // Without the samples.
  uint64_t sampled_ = 0;
  std::deque<Pending> pending_;
  std::deque<Departures> sweep_;
  std::vector<Departures> starts_;  // Of the threads that never run by default.
  // Null if the strategy is seeds.
  std::unique_ptr<Tree> tree_;
  std::unique_ptr<Attempts> attempts_;
  std::unique_ptr<Sampler> sampler_;
};

}  // namespace drts::tool::explore
