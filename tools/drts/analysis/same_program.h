// Checks that a model or a profile is of the same program as a trace.
#pragma once

#include "analysis/timeline.h"

namespace drts::tool {

// Throws Error if the model was fitted to other weights or prices than those of the trace.
void check_model_fits(const Functions& model, const Timeline& timeline);

// Throws Error for a bad file, and for a profile whose ticks or tasks are not those of the trace.
Profile read_profile_for(const Timeline& timeline, const std::string& path);

}  // namespace drts::tool
