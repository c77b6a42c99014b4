// Turns mean times into a bound. A model's rate is that of the slowest window, so one place whose
// time varies would make all others pay for it. This raises that place's price instead.
#pragma once

#include "prices/samples.h"

namespace drts::tool {

// Changes each item's time per unit, so that the total is least while hardly any window of
// `unit_ns` takes longer than its items' times add up to. `solver_path` is for LinearProgram.
void raise_to_windows(const Samples& samples, int64_t unit_ns, std::vector<double>& times,
                      const std::string& solver_path);

}  // namespace drts::tool
