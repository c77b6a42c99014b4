// Finds a program's phases in a profile, and the lines that run in each.
//
// It cuts each task's run where the rate steps or the code changes, and groups the pieces that run
// the same lines, so a phase may recur in every job. It keeps each group's hot lines, except those
// that other groups run too.
#pragma once

#include <string>
#include <vector>

#include "profile/profile.h"
#include "wcei/curve.h"

namespace drts::tool {

struct FoundPhase {
  std::vector<Profile::Site> lines;  // The hottest first.
  std::vector<std::string> tasks;
  Stretch total;

  // The lines run at several rates, so each of their callers needs a phase of its own.
  bool by_caller = false;
  // If so, the functions on the way to them, mangled, for callers in other files.
  std::vector<std::string> functions;
};

// In the order in which they first run. There are none for a task that would gain little by them.
std::vector<FoundPhase> find_phases(const Profile& profile);

}  // namespace drts::tool
