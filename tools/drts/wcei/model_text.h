// Turns a fit into a model, and a model into its file.
#pragma once

#include <string>

#include "model/functions.h"
#include "wcei/fit.h"

namespace drts::tool {

// Plain JSON, with a line for each function.
std::string model_text(const Functions& functions);

Functions functions_of(const Fit& fit);

}  // namespace drts::tool
