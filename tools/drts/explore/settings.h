// What the user has asked of a search.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "drts/format/units.h"
#include "explore/pattern.h"

namespace drts::tool::explore {

enum class Strategy : uint8_t { kMix, kAimed, kSampled, kPct, kSeeds };
inline constexpr std::array<std::string_view, 5> kStrategyNames{"mix", "aimed", "sampled", "pct",
                                                                "seeds"};

// How far a run may be from the default one.
struct Bounds {
  static constexpr uint32_t kFastestPercent = 400;

  int64_t from_ns = 0;  // It is the same up to this time.
  int64_t max_delay_ns = 25 * kNsPerMs;
  int64_t jitter_ns = 100 * kNsPerUs;
  uint32_t slowest_percent = 50;
  bool lifts_priorities = false;
};

// What --fail-on adds to the failures that always count.
struct Checks {
  bool deadline_miss = false;
  bool output = false;
  bool stuck = false;
  std::optional<Pattern> match{};

  bool reads_output() const { return output || match; }
};

struct Shard {
  uint64_t index = 0;  // From 0.
  uint64_t count = 1;

  bool owns(uint64_t key) const { return key % count == index; }
};

struct Settings {
  Strategy strategy = Strategy::kMix;
  Bounds bounds;
  Checks checks;
  Shard shard;
  uint64_t seed = 0;  // Of the default schedule.
  int64_t runs = 5000;
  int64_t failures = 1;  // It goes on until it has so many that differ.
  std::optional<int64_t> time_ns;
  std::optional<int64_t> max_ticks;
  int64_t fastest_rate = Wcei::kRateUnit;  // The model's highest, as Wcei::rate.
};

}  // namespace drts::tool::explore
