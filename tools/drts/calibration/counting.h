// Counts how often profiled programs pay each weight. Ticks are linear in the weights, so raising
// one weight by 1 raises the ticks by the number of times that it is paid. The code that is timed
// therefore needs no extra counters.
#pragma once

#include <span>

#include "calibration/load.h"
#include "profile/profile.h"

namespace drts::tool {

struct Recipe {
  std::vector<std::string> build;  // A command that compiles the programs anew with drts-clang.
  std::string options;             // The DRTS_OPTIONS of their runs.
  std::string input = "/dev/null";
};

// Throws Error unless the recipe gives the very schedules of the profiles. Sets their `exit_code`.
void check_recipe(std::span<Profile> profiles, const Recipe& recipe);

// A load for each task and phase of the profiles that runs for long enough. The profiles have the
// same weights. Shows its progress, and leaves the programs built with other weights. Throws Error
// if a run does not end with the `exit_code` of its profile.
std::vector<Load> count_classes(std::span<const Profile> profiles, const Recipe& recipe);

}  // namespace drts::tool
