// The mathematics of WCEI(t) = a * t - b, on one curve of ticks against time. All of it takes time
// linear in the curve's length.
#pragma once

#include <cstdint>
#include <span>

namespace drts::tool {

// Part of a curve. It takes at least a nanosecond, over which its ticks are spread evenly.
struct Stretch {
  int64_t ticks = 0;
  int64_t ns = 0;
};

// In ticks per nanosecond.
struct WindowRates {
  double lowest = 0;
  double best = 0;
  size_t slowest_stretch = 0;  // The one at the middle of the lowest window.
};

// Over every window of `unit_ns`, wherever it begins. A shorter curve is one window. The curve must
// not be empty.
WindowRates window_rates(std::span<const Stretch> curve, int64_t unit_ns);

// The largest rate * time - ticks over any part of the curve, which is never negative.
double largest_shortfall(std::span<const Stretch> curve, double rate);

Stretch total_of(std::span<const Stretch> curve);

}  // namespace drts::tool
