// What `drts tune` ends with.
#pragma once

#include "tune/tuner.h"

namespace drts::tool {

struct Outcome {
  Outcome(Tuning& tuning, const FitOptions& options);

  std::string text;
  std::vector<std::string> warnings;
  bool keeps_time = true;
};

}  // namespace drts::tool
