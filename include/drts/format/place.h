// A place that has a price: a loop, a call into a library, or the rest of a function's code.
#pragma once

#include <compare>
#include <string>

#include "drts/format/text.h"

namespace drts {

// Both terms are whole numbers, so the ticks do not depend on how a target splits the work into
// instructions and blocks.
struct Price {
  static constexpr int64_t kMaxFactor = 1'000'000;
  static constexpr int64_t kMaxEach = 1'000'000'000'000;
  // Code of the program's own is charged in pieces that fit between two polls.
  static constexpr int64_t kMaxEachOfCode = 4096;

  int64_t factor = 0;  // Multiplies the weights.
  int64_t each = 0;    // Added for each entry to the function, iteration or call.
};

struct PlaceKey {
  static constexpr std::string_view kLoop = "loop ";
  static constexpr std::string_view kCall = "call ";
  // Stands for the callee of an indirect call.
  static constexpr std::string_view kPointer = "(pointer)";

  std::string file;  // A path, or its last components.
  std::string function;
  std::string at;  // "loop 2", "call read", "call read #2", or empty for the function's other code.

  bool is_call() const { return at.starts_with(kCall); }
  std::string_view callee() const {
    return is_call() ? slice(at, kCall.size(), at.rfind(" #")) : std::string_view();
  }

  friend auto operator<=>(const PlaceKey&, const PlaceKey&) = default;
};

}  // namespace drts
