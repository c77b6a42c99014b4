// Makes a profile: runs a program once to cut its schedule into intervals, and then times those.
#pragma once

#include "profile/profile.h"

namespace drts::tool {

inline constexpr const char* kDefaultInterval = "20us";

struct ProfileRequest {
  std::vector<std::string> program;

  // As DRTS_OPTIONS; see with_option. `interval`, `clock` and `until` matter most. A trace or a
  // summary is that of the first timed run. With `record`, the first run meets the program's peers,
  // and the others replay it if it took any input. Without it, a run that takes input from outside
  // makes the profile start again, with a recording that is not kept.
  std::string options;

  uint32_t runs = 9;  // From 1 to profile::kMaxRuns.

  // The timed runs take at least this long in all. A machine is often slow for a second or two,
  // which would otherwise decide the median of a short program.
  int64_t spread_ns = 0;

  // The file that every run reads as standard input. Unset: this process's own.
  std::optional<std::string> input;

  bool tallies = false;  // The program has the copies that count, and one more run takes them.
  bool show_progress = true;
  bool show_errors = true;  // Pass on what the first run writes to standard error.
  bool find_frames = true;  // Reads the program's debug information for the call chains.

  // If set, the Prices::id that all the program's objects have just been built with.
  std::string prices{};
  // If set, and its errors are not shown, the file that the first run writes them to.
  std::string error_log{};
};

// The program's standard output is thrown away. Throws Error if it cannot be run, crashes, is cut
// short by drts or has runs that differ, and Interrupted.
Profile record_profile(const ProfileRequest& request);

}  // namespace drts::tool
