// Shares the time of each interval among the places that it ran.
#pragma once

#include "prices/samples.h"

namespace drts::tool {

// For each item, the mean nanoseconds that one of its units takes.
std::vector<double> mean_times(const Samples& samples);

}  // namespace drts::tool
