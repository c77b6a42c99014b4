// A search needs every run to have the same inputs, and a live device would not give them.
#pragma once

#include <chrono>

#include "launch/launcher.h"

namespace drts::tool::firmware {

// Records a run in `path`, if the firmware has something on its standard input or takes
// a device's interrupts. Returns whether it has. Throws Error or Interrupted.
bool record_first_run(const Launcher& launcher, const std::vector<std::string>& program,
                      const std::string& options, int input, const std::string& path,
                      std::chrono::nanoseconds timeout);

}  // namespace drts::tool::firmware
