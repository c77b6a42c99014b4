// How much real time the ticks of a run or a task set need, by a profile.
#pragma once

#include "analysis/findings.h"

namespace drts::tool {

// In ns, at the mean rate that the profile has for each task and phase. For a task that it lacks,
// the model's a is taken as true.
double real_work_ns(const Timeline& timeline, const Profile& profile);

// Sets each task's `real_share`, and adds a fault where the profile is slower than the model
// allows. Throws Error if the profile has none of the tasks.
void add_real_shares(const Profile& profile, Findings& findings);

}  // namespace drts::tool
