// The strategies that perturb a run without targeting a known conflict.
#pragma once

#include "explore/aim.h"

namespace drts::tool::explore {

using Departures = std::vector<Departure>;

// Jobs that run slower or faster, and releases that jitter. The plainest cases come first.
std::vector<Departures> timing_sweep(const History& history, const Bounds& bounds);
// Runs in which the ordinary threads that never had the CPU get it: for each, its creator waits
// just after making it, or the last task waits before it ends the run.
std::vector<Departures> starts_of_idle_threads(const History& history, const Bounds& bounds);

Departures random_timing(const History& history, const Bounds& bounds, Random& random);

// After PCT (Burckhardt et al., ASPLOS 2010): ordinary tasks start in a random order, and at up to
// three random events a task falls behind another. It may be empty.
Departures random_preemptions(const Behaviour& behaviour, const History& history,
                              const Bounds& bounds, Random& random);

// Leaves the run as it is before Bounds::from_ns. An earlier change of speed begins then.
Departures postponed(Departures departures, const History& history, const Bounds& bounds);

}  // namespace drts::tool::explore
