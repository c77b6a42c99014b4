// A search needs every run to have the same inputs, and a live device would not give them.
#pragma once

#include <chrono>

#include "launch/launcher.h"

namespace drts::tool::firmware {

// Records a run in `path`, if anything may come on standard input or the firmware takes a device's
// interrupts. That run reads standard input as it comes, though never a terminal. Returns whether
// it has recorded one. Throws Error or Interrupted.
bool record_first_run(const Launcher& launcher, const std::vector<std::string>& program,
                      const std::string& options, const std::string& path,
                      std::chrono::nanoseconds timeout);

}  // namespace drts::tool::firmware
