#include "analysis/slowdowns.h"

#include <set>

#include "analysis/costs.h"

namespace drts::tool {

Slowdowns::Slowdowns(const Timeline& timeline, const Functions& functions) {
  for (const Timeline::Task& task : timeline.tasks) {
    std::set<uint32_t> phases{0};
    for (const Timeline::Marker& marker : task.markers) {
      phases.insert(marker.phase);
    }
    long double& factor = factors_.emplace_back(1);
    for (const uint32_t phase : phases) {
      const std::string& name = timeline.phases[phase];
      const long double rate_of_run = timeline.functions.find(task.name, name).rate;
      factor = std::max(factor, rate_of_run / functions.find(task.name, name).rate);
    }
  }
}

VirtualTime Slowdowns::stretch(size_t task, VirtualTime time) const {
  return rounded_up(factors_[task] * time.value);
}

}  // namespace drts::tool
