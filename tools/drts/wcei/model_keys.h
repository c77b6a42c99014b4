// Which of the model's functions each task and phase gets.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/functions.h"

namespace drts::tool {

// Each task and phase has its own function, unless a model cannot express its name or is full. Then
// it shares the one that the runtime would fall back on, and those that take the most time keep
// theirs.
std::map<ModelKey, ModelKey> assign_model_keys(const std::map<ModelKey, double>& time_taken,
                                               std::vector<std::string>& warnings);

}  // namespace drts::tool
