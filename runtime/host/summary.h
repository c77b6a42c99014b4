#pragma once

#include "drts/format/trace.h"

namespace drts::host {

// Writes the summary, if the options ask for one.
void write_summary(trace::Ending ending, int status);

}  // namespace drts::host
