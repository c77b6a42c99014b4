// Random task sets, each with a program for the scheduler core that stays within it.
#pragma once

#include <vector>

#include "drts/format/task_set.h"

namespace drts::test {

struct Recipe {
  bool together = false;  // All first releases fall on one instant.

  // Besides periodic tasks with phases, equal priorities and late deadlines, there are turns,
  // mutexes, library charges, suspensions and sleep loops. Some sets have a very large b and G.
  bool everything = false;
};

struct Simulation {
  TaskSet set;
  std::vector<VirtualTime> worst_responses;  // In the order of the set's tasks.
  int64_t preemptions = 0;
};

Simulation simulate_random_task_set(uint64_t seed, Recipe recipe);

}  // namespace drts::test
