// Whether the one real CPU can do the work of several virtual ones in time. It does that work in
// the order of virtual time, so it falls behind while several are busy.
#pragma once

#include "analysis/findings.h"

namespace drts::tool {

// If there are several, sets `real_cpu` and adds a note or a fault. It takes the rates of the
// profile if the findings have them, and else the model's. A timeline also shows the work that is
// no job of any task.
void judge_real_cpu(Findings& findings, const Timeline* timeline);

}  // namespace drts::tool
