// Random numbers that come from the seed, and so are no input.
#pragma once

#include <cstddef>

#include "exec/feature.h"

namespace drts::host {

bool has_seeded_random();

// For a task. Each has a sequence of its own, so another schedule gives it the same numbers.
void fill_from_seed(void* data, size_t size);

struct SeededRandom : exec::Feature {
  static void on_fork();
};

}  // namespace drts::host
