// What a profile keeps of its run's jobs.
#pragma once

#include "drts/format/task_set.h"
#include "model/functions.h"
#include "profile/profile.h"

namespace drts::tool {

// Sets the profile's loops from the trace that has its intervals, and marks those outside them.
void find_task_loops(const std::string& trace, Profile& profile);

// The loops under a model. A profile from before version 3 knows only the declared periods.
TaskSet task_set_of(const Profile& profile, const Functions& functions);

}  // namespace drts::tool
