// What a trace shows to be wrong with the run as a whole.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

// Gives whole, printable sentences. None if the run ended well, and had the tasks that the model
// names.
std::vector<std::string> faults_of_run(const Timeline& timeline);

}  // namespace drts::tool
