// Plans the runs in which the runtime chooses at random among the ordinary threads, step by step.
//
// They reach what needs many switches, which aimed runs add only one at a time.
#pragma once

#include "explore/tree.h"

namespace drts::tool::explore {

class Sampler {
 public:
  Sampler(const Tree& tree, const Settings& settings);

  // False without two ordinary threads, and once its first runs have all had no choice to make.
  bool is_of_use() const { return has_threads_ && (has_switched_ || samples_ < kMostIdleSamples); }

  Plan next();

  // Each comes after such a run: one of its own, or a later observation.
  void learn(const Run& sample);
  void learn(const Observation& observation);

 private:
  static constexpr int kMostIdleSamples = 16;

  int64_t random_start();

  const Tree& tree_;
  const Settings& settings_;
  Random random_;
  bool has_threads_ = false;
  bool has_switched_ = false;
  int samples_ = 0;
  uint64_t steps_ = 0;  // Of the default run.
  // By task and line: the fewest ticks that have been seen from a step there to the task's next.
  std::map<std::pair<uint32_t, uint32_t>, int64_t> gaps_;
};

}  // namespace drts::tool::explore
