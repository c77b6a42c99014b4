// Finds what profiled programs are made of. Ticks are linear in the weights, so a build in which
// one weight is greater by 1 takes as many more ticks as it pays that weight. The code that is
// timed needs no counters but its own.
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

// With the weights that the command itself names, if `weights` is null. Throws Error if it fails,
// and Interrupted.
void build_with(const Recipe& recipe, const Weights* weights);

// Throws Error unless the recipe gives the very schedules of the profiles. Sets their `exit_code`.
void check_recipe(std::span<Profile> profiles, const Recipe& recipe);

// A load for each task and phase of the profiles that runs for long enough. The profiles have the
// same weights. Shows its progress, and leaves the programs built with other weights. Throws Error
// if a run does not end with the `exit_code` of its profile.
std::vector<Load> count_classes(std::span<const Profile> profiles, const Recipe& recipe);

}  // namespace drts::tool
