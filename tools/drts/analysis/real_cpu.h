// Whether the one real CPU can do the work of several virtual ones in time.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

struct Findings;

// It does that work in the order of virtual time, so it falls behind while several are busy.
struct RealCpu {
  // At the rates of the profile, if the findings have one, and else at the model's. A run, if there
  // is one, also shows the work that is no job of any task.
  RealCpu(const Findings& findings, const Timeline* run);

  bool keeps_up() const { return !lag.is_infinite() && late_tasks.empty(); }

  double share = 0;                     // Of its time that the tasks need, at worst.
  VirtualTime lag;                      // The most that real time can be past virtual time.
  std::vector<std::string> late_tasks;  // Those that the lag can take past their deadlines.
};

}  // namespace drts::tool
