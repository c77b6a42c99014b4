// The periods and deadlines that a model gives to tasks.
#pragma once

#include <map>
#include <string>

#include "drts/format/units.h"

namespace drts::tool {

struct Timing {
  VirtualTime period;  // 0 if it has only a deadline.
  VirtualTime deadline;

  friend bool operator==(const Timing&, const Timing&) = default;
};

// By the task's name.
using Timings = std::map<std::string, Timing>;

}  // namespace drts::tool
