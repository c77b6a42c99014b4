#pragma once

#include "harness.h"
#include "random.h"

namespace drts::worst_case {

// Changes an input a little. libFuzzer's mutations aim at new paths. Those added here repeat and
// reorder what an input already has, which is what makes a known path longer. A harness that has a
// LLVMFuzzerCustomMutator knows its format, and then only that is used.
class Mutator {
 public:
  Mutator(size_t max_length, Random& random) : max_length_(max_length), random_(random) {}

  static bool is_custom();

  // These two work only within a call from libFuzzer.
  void mutate(Bytes& input);
  void mutate_as_libfuzzer(Bytes& input);

 private:
  void reshape(Bytes& input);

  size_t max_length_;
  Random& random_;
};

}  // namespace drts::worst_case
