#include "part.h"

#include <vector>

namespace {

struct Step {
  virtual ~Step() = default;
  virtual unsigned apply(unsigned value) const = 0;
};

struct ThrowingStep : Step {
  unsigned apply(unsigned value) const override {
    if (value % 128 == 0) {
      throw value;
    }
    return mix(whole_step(value));
  }
};

}  // namespace

void part_run(volatile unsigned* shared) {
  static const std::vector<Step*> steps{new ThrowingStep, new ThrowingStep};
  for (unsigned i = 0; i < 2000; i++) {
    try {
      *shared = steps[i % 2]->apply(*shared + i);
    } catch (unsigned value) {
      *shared = value + 1;
    }
  }
}
