// The analysis of tasks on several CPUs, as several analyses for one.
#pragma once

#include "analysis/response_times.h"

namespace drts::tool {

// As bound_responses, for any number of CPUs.
std::vector<TaskBound> bound_responses_on_cpus(const TaskSet& set);

}  // namespace drts::tool
