// libFuzzer looks for new paths on the covered copies. For each block, the driver keeps the input
// that has run it most often, so that a slow path can grow while it is still cheaper than the usual
// one. From those inputs, simulated annealing climbs towards more ticks on the uninstrumented code,
// and hands back what it finds.
#pragma once

#include <functional>

#include "harness.h"
#include "mutator.h"

namespace drts::worst_case {

// Simulated annealing towards the input with the highest score. No single temperature or length
// suits every harness, so it runs in episodes, and picks both at random for each. Two walks
// alternate. One has mostly short episodes, which refine what libFuzzer finds. The other has ever
// longer and hotter ones, to escape local maxima.
class Climber {
 public:
  struct Scored {
    Bytes input;
    Cost cost;
    double score = -1;  // Negative for an input that does not count.
  };

  // Scores an input. Noise and a harness's first call can only add to a score, so one that is
  // below `bar` need not be measured again.
  using Judge = std::function<void(Scored&, double bar)>;

  // Keeps the best input posted in `record`.
  Climber(Judge judge, Input& record, Mutator& mutator, Random& random)
      : judge_(std::move(judge)), record_(record), mutator_(mutator), random_(random) {}

  // Judges an input that was found elsewhere.
  void offer(View input);

  // The four functions after this one concern the walk whose turn it is.
  void change_walk() { std::swap(walk_, other_walk_); }
  bool is_between_episodes() const { return walk_.steps_left == 0; }
  void begin_episode(const Bytes& start);
  void step();
  const Bytes& position() const { return walk_.position.input; }

  const Scored& best() const { return best_; }

 private:
  struct Walk {
    bool is_patient = false;
    Scored position{};
    size_t steps_taken = 0;  // In all its episodes.
    size_t steps = 0;
    size_t steps_left = 0;
    double heat = 0;  // The first temperature of the episode, as a share of the score.
  };

  void keep_if_best(const Scored& scored);

  Judge judge_;
  Input& record_;
  Mutator& mutator_;
  Random& random_;

  Scored best_;
  Scored candidate_;
  Walk walk_;
  Walk other_walk_{.is_patient = true};
};

}  // namespace drts::worst_case
