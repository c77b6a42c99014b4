// How much real time the ticks of a run need, by a profile.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

// In ns, at the mean rate that the profile has for each task and phase. For a task that it lacks,
// the model's a is taken as true.
double real_work_ns(const Timeline& timeline, const Profile& profile);

}  // namespace drts::tool
