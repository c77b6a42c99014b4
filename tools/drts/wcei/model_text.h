#pragma once

#include <string>

#include "wcei/fit.h"

namespace drts::tool {

// The model file for a fit: plain JSON, with a line for each function.
std::string model_text(const Fit& fit);

}  // namespace drts::tool
