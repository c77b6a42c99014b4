// What CLOCK_REALTIME shows as a run starts. Left to the runtime, that would differ between the two
// clocks and from one second to the next, so a command that compares runs settles it for them all.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace drts::tool {

inline constexpr const char* kCommonEpochHelp =
    "Every run's start in seconds since 1970. Default: now, or 1735689600 with --clock virtual.";

// The present if any run is on the real clock, and else the virtual clock's fixed date. The present
// is read once in this process.
int64_t default_epoch(bool uses_real_clock);

// The epoch in the text of DRTS_OPTIONS, with `now` as the present, or else `fallback`. Gives
// nothing if a recording or a schedule file supplies it.
std::optional<int64_t> common_epoch(const std::string& options, int64_t fallback);

// Adds that epoch to the options.
std::string with_common_epoch(const std::string& options, int64_t fallback);

}  // namespace drts::tool
