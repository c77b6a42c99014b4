// Says what the departures did in a run that failed.
#pragma once

#include <optional>
#include <set>

#include "explore/run.h"

namespace drts::tool::explore {

struct Preemption {
  uint32_t task = 0;
  int64_t ticks = 0;
  std::string name;
  Site site;
  std::string by;
  std::string variable;  // Empty if it is not known.
};

struct Explanation {
  std::vector<Preemption> preemptions;  // In order of time.
  std::vector<std::string> lines;
};

// `run` must have been observed. `usual_seed` is that of the default schedule, and
// `usual` is as for find_cause. `is_miss` says that the failure is the run's missed deadline.
Explanation explain(const Plan& plan, const Run& run, uint64_t usual_seed, const Run* usual,
                    bool is_miss);

// The lines, by Site::line_key, at which that run had any preemption.
std::set<uint64_t> preempted_lines(const Run& run);

}  // namespace drts::tool::explore
