// The weights: how many ticks each class of instruction and of library call costs.
#pragma once

#include "drts/format/json.h"

namespace drts {

enum class Weight : uint8_t {
#define DRTS_WEIGHT(Id, key, fallback) Id,
#include "drts/format/weights.inc"
};

// Names a file that drts-clang takes in place of --drts-weights. `drts calibrate` sets it for the
// builds that it runs.
inline constexpr const char* kWeightsVariable = "DRTS_WEIGHTS";

class Weights {
 public:
  static constexpr int64_t kVersion = 1;
  static constexpr int64_t kMax = 1'000'000;

  static constexpr std::array kKeys{
#define DRTS_WEIGHT(Id, key, fallback) std::string_view(key),
#include "drts/format/weights.inc"
  };

  int64_t operator[](Weight weight) const { return values_[static_cast<size_t>(weight)]; }
  int64_t& operator[](Weight weight) { return values_[static_cast<size_t>(weight)]; }

  // G, the most ticks between two polls. It grows with the weights, so that scaling all of them
  // up moves no poll.
  int64_t poll_bound() const {
    constexpr int64_t kInstructions = 128;
    constexpr int64_t kLeast = 2048;
    const auto instructions = std::span(values_).first(static_cast<size_t>(Weight::kCall) + 1);
    return std::max(kLeast, kInstructions * *std::ranges::max_element(instructions));
  }

  // Every weight as "key=value", which is how an object file and a trace name their weights.
  Text<1023> describe() const {
    Text<1023> text;
    for (size_t i = 0; i < kKeys.size(); ++i) {
      text.format("%s%.*s=%" PRId64, i == 0 ? "" : " ", DRTS_TEXT(kKeys[i]), values_[i]);
    }
    return text;
  }

  // Changes the weights that the file names.
  bool read(const char* path, Problem& problem) {
    json::Document document(path, "weights", kVersion, problem);
    const auto [version, weights] = document.root().fields(json::keys("version", "weights"));
    const auto given = weights.fields(kKeys);
    for (size_t i = 0; i < kKeys.size(); ++i) {
      values_[i] = given[i].integer(1, kMax, values_[i]);
    }
    return document.ok();
  }

 private:
  std::array<int64_t, kKeys.size()> values_{
#define DRTS_WEIGHT(Id, key, fallback) fallback,
#include "drts/format/weights.inc"
  };
};

}  // namespace drts
