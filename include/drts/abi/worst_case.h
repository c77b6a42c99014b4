// What the parts of `drts worst-case` agree on: the code of a harness that was compiled with
// -fsanitize=fuzzer, the driver that is linked with it, and the command.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace drts::worst_case {

// A bool. While it is set, each function hands over to its copy, which reports coverage.
inline constexpr const char* kCovering = "__drts_covering";

// A uint32_t for each block of the copies, which counts how often it runs.
inline constexpr const char* kCountSection = "drts_block_counts";

// The copies call PREFIX + "memcmp" and so on, so that libFuzzer learns what was compared.
inline constexpr const char* kComparisonPrefix = "__drts_covered_";
inline constexpr std::array kComparisons{"bcmp",   "memcmp",      "memmem",  "strcasecmp",
                                         "strcmp", "strncasecmp", "strncmp", "strstr"};

// When it runs input files, the driver enters this phase before the first and after the last, so
// that a profile can leave out start-up and exit.
inline constexpr const char* kFencePhase = "drts-harness";

// The environment variable with the path of the Board's file.
inline constexpr const char* kBoardVariable = "DRTS_SEARCH";

inline constexpr uint32_t kVersion = 1;
inline constexpr uint32_t kMaxLength = 1 << 20;

struct Input {
  std::atomic<int64_t> ticks;
  std::atomic<int64_t> ns;  // 0 if it has not been timed.
  bool is_posted;
  uint32_t size;
  std::array<uint8_t, kMaxLength> bytes;
};

enum class Request : uint32_t {
  kFind,
  // Call the harness with `current` once to set `first_ticks`, and again to set the ticks and time
  // of `current`.
  kMeasure,
};

enum class Stage : uint32_t { kStarting, kMostTicks, kLowestRate, kDone };

// Memory that the command shares with the driver. What is in it outlives a harness that crashes.
struct Board {
  // These two stay first in every version.
  uint32_t command_version;
  uint32_t driver_version;

  // From the command.
  Request request;
  uint32_t max_length;
  uint32_t seed;
  alignas(8) int64_t max_ns;  // On i686 too.
  int64_t max_calls;
  std::array<char, 1 << 14> fuzzer_arguments;  // Each ends in a NUL, and an empty one ends all.

  // From the driver.
  std::atomic<int32_t> process;
  std::atomic<Stage> stage;
  std::atomic<bool> in_harness;  // The harness is running, on `current`.
  std::atomic<int64_t> calls;
  int64_t first_ticks;
  Input current;
  Input most_ticks;
  Input lowest_rate;
};

}  // namespace drts::worst_case
