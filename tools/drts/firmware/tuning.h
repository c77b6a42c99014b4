// drts tune, for firmware: fits the one WCEI function to the speed of the emulated core.
#pragma once

#include <string>
#include <vector>

#include "drts/format/options.h"

namespace drts::tool::firmware {

struct TuningRequest {
  std::vector<std::string> build;
  std::vector<std::string> program;
  Options options;
  std::string input;
  std::string model_path;
  std::string prices_path;
  int64_t unit_ns;
  double margin;
};

// Writes the two files, leaves the firmware built with them, and says what it has found. Returns
// whether it then keeps time. Throws Error or Interrupted.
bool tune_firmware(const TuningRequest& request);

}  // namespace drts::tool::firmware
