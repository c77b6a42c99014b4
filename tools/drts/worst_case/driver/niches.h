#pragma once

#include <memory>

#include "harness.h"
#include "random.h"

namespace drts::worst_case {

// For each block of the harness, the input that has run it most often. A slow path begins as a
// cheap one, and a search for the total alone would drop it before it had grown. The idea is that
// of Lemieux et al., "PerfFuzz: Automatically Generating Pathological Inputs".
class Niches {
 public:
  Niches();

  // Takes in the counts that the covered run of `input` has left, and clears them.
  void add(View input);
  static void clear_counts();

  bool empty() const { return reached_.empty(); }

  // Prefers the blocks that run often.
  const Bytes& pick(Random& random) const;

 private:
  struct Niche {
    uint32_t count = 0;
    std::shared_ptr<const Bytes> input;
  };

  std::vector<Niche> niches_;
  std::vector<size_t> reached_;
};

}  // namespace drts::worst_case
