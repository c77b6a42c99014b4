// How much longer the work in a trace would take under another model.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

class Slowdowns {
 public:
  Slowdowns(const Timeline& timeline, const Functions& functions);

  // For `time` in which the task ran, in any of its phases. Never less than `time`.
  VirtualTime stretch(size_t task, VirtualTime time) const;

 private:
  std::vector<long double> factors_;  // By task.
};

}  // namespace drts::tool
